"""A validation study to its figures and, apart from them, its verdicts."""
