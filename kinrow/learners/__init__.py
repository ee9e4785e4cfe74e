"""The learning algorithms. Each module offers its learner in a dictionary named LEARNERS."""
