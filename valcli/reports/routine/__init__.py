"""The report of `valcli quantify`. The entry is `report.routine_report`."""
