"""Limits that the command line checks before it imports anything heavy."""

MAX_GAMES = 100_000_000  # in one match
MAX_WORKERS = 1024
MAX_CORES = 1_000_000  # that a job is cut for, or projected on
