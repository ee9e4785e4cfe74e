"""Players: a name becomes an evaluator and a search."""
