import numpy as np

from kinrow.stats.intervals import capped, counts_interval, pair_points


def interval(points, observations):
    """The interval of games given as their half points, with at most so many observations."""
    return counts_interval(capped(np.bincount(pair_points(points), minlength=5), observations))
