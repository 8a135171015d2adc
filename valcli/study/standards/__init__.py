"""Two standard mixes: their injections and their responses."""
