"""Runs a job: plans it, carries it on, plays and scores its rounds, and stops it."""
