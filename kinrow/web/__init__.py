"""Lets a person play in a browser, through a local server and its one page."""
