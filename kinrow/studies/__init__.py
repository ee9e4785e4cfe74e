"""Repeats the published studies' experiments, and sets the results beside their claims."""
