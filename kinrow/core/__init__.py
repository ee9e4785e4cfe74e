"""The only importer of the compiled module, and the errors and text forms that all parts share."""
