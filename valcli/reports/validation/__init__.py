"""The report of `valcli run`. The entry is `report.validation_report`."""
