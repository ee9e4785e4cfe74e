"""The players, each of which is an evaluator, a search and its limits."""
