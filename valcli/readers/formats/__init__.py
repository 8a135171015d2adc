"""One module for each format. Its `FORMAT` (or `FORMATS`) declares it, and `registry` finds it here."""
