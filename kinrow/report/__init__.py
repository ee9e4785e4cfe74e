"""Presents results for people to read, as sentences, tables, charts and pages."""
