"""Computes statistics of games and of training seeds. Numbers go in, and numbers come out."""
