"""Studies positions and games: the best moves, reviews, exact results and grades."""
