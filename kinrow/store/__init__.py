"""A folder of work: its manifest, lock, journal and checkpoints, and the migration of old ones."""
