"""Environments, their adapters, and data sets, for users' own learning methods."""
