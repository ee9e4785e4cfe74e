"""Trained evaluators: their arrays, their checks and their file. Each module offers its MODELS."""
