"""The `forest` learner. Its algorithm is in `evolution`."""

from kinrow.learners.forest.evolution import ForestLearner

LEARNERS = {"forest": ForestLearner}
