"""Reports and tables as terminal text, JSON, CSV, a workbook or a page. Nothing here knows of any one job."""
