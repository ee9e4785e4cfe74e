"""Errors, settings, text forms and safe files. Nothing here knows about games."""
