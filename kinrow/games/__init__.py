"""Game names, options, move notation and drawing. Each family's module offers its GAMES."""
