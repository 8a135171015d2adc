"""The Excel workbook. The entry is `writer.write_workbook`."""
