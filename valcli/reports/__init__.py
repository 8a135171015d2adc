"""What commands print and write. A job's folder describes its result once, as a `document.Report`."""
