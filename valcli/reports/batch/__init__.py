"""The summary of `valcli batch`. The entry is `report.batch_report`."""
