"""Limits that the command line checks before it imports anything heavy."""

MAX_GAMES = 100_000_000  # in one match
MAX_WORKERS = 1024
