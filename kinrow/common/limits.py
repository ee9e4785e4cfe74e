"""Sets the limits on games, workers and cores that commands, functions and jobs share."""

MAX_GAMES = 100_000_000  # in one match
MAX_WORKERS = 1024
MAX_CORES = 1_000_000  # in a job's `cores`, or in --project-cores
