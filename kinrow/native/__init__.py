"""Python's handles to the C core. Nothing outside this package imports the compiled module."""
