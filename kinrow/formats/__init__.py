"""Reads and writes game records, with a module for each format."""
