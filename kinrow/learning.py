"""What a learner of your own needs. The names in `__all__` are public, and docs/own-methods.md has
an example."""

from kinrow.learners.user import ArrayLearner as Learner
from kinrow.learners.user import UserRound as Round
from kinrow.learners.user import UserSettings as Settings
from kinrow.learners.user import UserSteps as Steps
from kinrow.runs.conformance import check_learner
from kinrow.training.rounds import Metrics

__all__ = ["Learner", "Metrics", "Round", "Settings", "Steps", "check_learner"]
