"""The match, and what is made of matches: evaluation, promotion and tournaments."""
