"""The HTML page. The entry is `writer.write_page`."""
