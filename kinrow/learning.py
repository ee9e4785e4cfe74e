"""What a learner of your own needs. The names in `__all__` are public, and docs/own-methods.md has
an example."""

from kinrow.learners.user import Learner, Metrics, Round, Settings, Steps
from kinrow.runs.conformance import check_learner

__all__ = ["Learner", "Metrics", "Round", "Settings", "Steps", "check_learner"]
