"""The `alphazero` learner."""

from kinrow.learners.alphazero.learner import AlphaZeroLearner

LEARNERS = {"alphazero": AlphaZeroLearner}
