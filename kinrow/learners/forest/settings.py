"""The settings of the `forest` learner."""

from typing import Annotated

from kinrow.common.fields import (
    ONE_OR_MORE,
    Alias,
    PlayerOptions,
    Probability,
    Settings,
    Switch,
    Text,
    choice,
    count,
    number,
)
from kinrow.learners.forest.woods import MUTATIONS
from kinrow.models.patterns import VoteModel
from kinrow.native.patterns import MAX_SHAPE
from kinrow.training.fit_patterns import FitSettings
from kinrow.training.play_settings import SelfPlaySettings

_Value = Annotated[float, number(-VoteModel.largest_worth, VoteModel.largest_worth)]


class Points(Settings):
    win: _Value = 2
    """a forest's points for each result"""
    draw: _Value = 1
    loss: _Value = -3


class Votes(Settings):
    win: _Value = 2
    """the value of a tree's vote for each result"""
    draw: _Value = 1
    loss: _Value = -0.5


class TournamentSettings(Settings):
    form: Annotated[str, choice("all", "children")] = "children"
    """all against all, or survivors against children"""
    games: Annotated[int, count(1, 1_000_000)] = 2
    """games in each pairing"""
    player: PlayerOptions = "depth=1"
    """how the forests play"""
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    """random moves that start each pair of games; default as in a match"""
    points: Points = Points()


class TreeSettings(Settings):
    seed_games: Annotated[int, count(1, 1_000_000)] = 3000
    """games between random and heuristic players, to start the replay buffer"""
    buffer_size: Annotated[int, count(1, 100_000_000), Alias("store")] = 100_000
    """games that the replay buffer keeps; the oldest go first"""
    initial_buffers: Annotated[list[Text], ONE_OR_MORE, Alias("stores")] = []
    """other runs, or their checkpoints, whose replay buffers are merged to start it instead"""
    votes: Votes = Votes()


class ForestSettings(Settings):
    population: Annotated[int, count(2, 1024)] = 6
    """forests in a generation"""
    survivors: Annotated[int, count(1, 1023)] = 2
    """forests kept from one generation to the next"""
    woods: Annotated[int, count(1, 1000)] = 4
    """woods in each forest; a wood is a shape of cells with its table"""
    cells: Annotated[int, count(1, MAX_SHAPE)] = 5
    """cells in a new wood, or as many as the window has room for"""
    max_cells: Annotated[int, count(1, MAX_SHAPE)] = 7
    """the most cells that mutation may grow a wood to"""
    window: Annotated[int, count(1, 26)] = 7
    """the side of the square that a wood must fit in"""
    new_woods: Annotated[str, choice("lines", "scattered", "snakes")] = "lines"
    """straight lines, cells scattered over the window, or cells that each touch an earlier one"""
    placement: Annotated[str, choice("shared", "fixed")] = "shared"
    """shared: a wood slides over the board; fixed: it stays in place"""
    leaves: Annotated[str, choice("fitted", "id3")] = "fitted"
    """fitted: weights, from self_play and fit; id3: voting trees, from trees"""
    features: Switch = True
    """fitted leaves also give weights to the game's own features, where it has any"""
    fitness: Annotated[str, choice("error", "tournament")] = "error"
    """error: the error on games not yet learnt from; tournament: points in games between forests"""
    selection: Annotated[str, choice("best", "random")] = "best"
    """best: truncation selection; random ignores fitness, to measure what selection adds"""
    mating: Annotated[str, choice("random", "all")] = "random"
    """random pairs of survivors, or every pair in turn, until the population is full"""
    child_mutation: Probability = 1.0
    """the chance that a child mutates"""
    wood_mutation: Probability = 0.25
    """the chance that each wood of such a child mutates"""
    mutations: Annotated[list[Annotated[str, choice(*MUTATIONS)]], ONE_OR_MORE] = [
        "add",
        "extend",
        "move",
        "drop",
    ]
    """drawn evenly: replace a wood, or add, move or drop a cell, or extend a line"""
    self_play: SelfPlaySettings = SelfPlaySettings()
    fit: FitSettings = FitSettings()
    trees: TreeSettings = TreeSettings()
    tournament: TournamentSettings = TournamentSettings()
