"""Numbers in, frozen results out. Nothing here knows of files, specs or limits.

Talanta, MethodsX and Brevik are short for the sources at the top of docs/methods.md.
"""
