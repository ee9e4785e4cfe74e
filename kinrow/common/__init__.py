"""Holds errors, settings, readers of text and safe writing of files. Nothing here knows games."""
