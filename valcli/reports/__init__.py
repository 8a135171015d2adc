"""Results as JSON, workbooks, pages and terminal text. Each table and plot is described once, in `document`."""
