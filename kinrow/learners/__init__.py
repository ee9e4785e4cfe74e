"""Learners, in NumPy. Each learner's module offers it in LEARNERS."""
