"""The report of `valcli standards`. The entry is `report.standards_report`."""
