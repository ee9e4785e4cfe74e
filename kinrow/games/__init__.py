"""The games: their names, options, notation and openings. Each family's module has its GAMES."""
