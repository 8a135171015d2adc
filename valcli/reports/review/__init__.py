"""The results of `exclude`, `compare` and `verify`, and how the terminal shows them."""
