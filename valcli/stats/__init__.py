"""Numbers in, frozen results out. Nothing here knows of files, specs or limits."""
