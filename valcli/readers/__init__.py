"""Files to the peak table: decoding, tables, numbers and dates once, then one small module for each format."""
