"""The settings of the `forest` learner."""

from typing import Annotated, ClassVar

from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.common.fields import (
    ONE_OR_MORE,
    PlayerOptions,
    Probability,
    Settings,
    Switch,
    Text,
    choice,
    count,
    number,
)
from kinrow.games.base import Game
from kinrow.games.openings import opening_length
from kinrow.learners.forest.anchored import AnchoredFactory
from kinrow.learners.forest.woods import CELL_MUTATIONS, WOOD_MUTATIONS, WoodFactory
from kinrow.models.base import Model
from kinrow.models.patterns import VoteModel
from kinrow.models.shapenet.tables import MAX_OFFSET
from kinrow.native.patterns import MAX_PLACEMENTS, MAX_SHAPE
from kinrow.training.checks import Unused, checked_search, tagged_union
from kinrow.training.fit_patterns import FitSettings
from kinrow.training.fit_shapenet import NetworkSettings
from kinrow.training.growth import BufferGrowth
from kinrow.training.play_settings import Games, SelfPlaySettings
from kinrow.training.shards import ParallelSettings

_Value = Annotated[float, number(-VoteModel.largest_worth, VoteModel.largest_worth)]
_Mutation = Annotated[str, choice("replace", *CELL_MUTATIONS, *WOOD_MUTATIONS)]
POPULATION_KEYS = ["fitness", "mating", "wood_mutation", "tournament"]


class Points(Settings):
    win: _Value = 2
    """a forest's points for a win"""
    draw: _Value = 1
    """its points for a draw"""
    loss: _Value = -3
    """its points for a loss"""


class Votes(Settings):
    win: _Value = 2
    """what a tree's vote for a win adds to a position's score"""
    draw: _Value = 1
    """what a vote for a draw adds"""
    loss: _Value = -0.5
    """what a vote for a loss adds"""


class FitnessTournament(Settings):
    form: Annotated[str, choice("all", "children")] = "children"
    """all: every forest plays every other; children: each survivor plays each child"""
    games: Annotated[int, count(1, 1_000_000)] = 2
    """games in each pairing; raise it if luck decides the ranking"""
    player: PlayerOptions = "depth=1"
    """the forests' search options"""
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    """random moves that start each pair of games; by default as in a match"""
    points: Points = Points()


class TreeSettings(Settings):
    seed_games: Annotated[int, count(1, 1_000_000)] = 3000
    """games between random and heuristic players, to start the replay buffer"""
    buffer_size: Annotated[int, count(1, 100_000_000)] = 100_000
    """games that the replay buffer keeps; the oldest go first"""
    initial_buffers: Annotated[list[Text], ONE_OR_MORE] = []
    """other runs, or their checkpoints, whose replay buffers are merged to start it instead"""
    votes: Votes = Votes()

    unused_settings: ClassVar = [
        Unused(
            ["seed_games"],
            lambda section, _: section.initial_buffers,
            "with {switch}, which take the place of those games",
            "initial_buffers",
        )
    ]


class BoostingSettings(Settings):
    max_woods: Annotated[int, count(1, 1000)] = 16
    """the most woods that a forest may grow to"""
    lookup_cost: Annotated[float, number(0, 1)] = 0.0004
    """the penalty for slow shapes: a forest's error is raised by this share for each weight that a
    search reads for a stone, or for each 16 channels. Lower it for play at a fixed depth, and
    raise it on a clock"""
    buffer_size: Annotated[int, count(1, 100_000_000)] = 100_000
    """games that the replay buffer keeps, for each shard of the fit; the oldest go first"""
    buffer_growth: BufferGrowth = None
    samples: Games = 8000
    """games drawn from the buffer for each shard of a round's fit; lower it if the fit takes longer
    than the games"""
    child_games: Games = 7000
    """the fewest games that a child learns from; breeding waits until there are this many"""
    test_games: Games = 4000
    """children are judged on up to this many of the last round's games"""


class ForestSettings(Settings):
    population: Annotated[int, count(2, 1024)] = 6
    """forests in a generation; with boosted leaves, the champion and its children on two cores"""
    survivors: Annotated[int, count(1, 1023)] = 2
    """forests kept for the next generation; with boosted leaves, children that may be crossed"""
    woods: Annotated[int, count(1, 1000)] = 4
    """woods in each forest; a wood is a shape of cells with its table"""
    cells: Annotated[int, count(1, MAX_SHAPE)] = 5
    """cells in a new wood, or as many as the window has room for"""
    max_cells: Annotated[int, count(1, MAX_SHAPE)] = 7
    """the most cells that mutation may grow a wood to; a wood of n cells has 3^n weights"""
    window: Annotated[int, count(1, 26)] = 7
    """the side of the square that a wood must fit in"""
    new_woods: Annotated[str, choice("lines", "scattered", "snakes")] = "lines"
    """how a new wood is drawn. lines: straight; scattered: anywhere in the window; snakes: each
    cell touches an earlier one"""
    placement: Annotated[str, choice("shared", "fixed")] = "shared"
    """shared: a wood slides over the board; fixed: it stays in place"""
    leaves: Annotated[str, choice("fitted", "boosted", "id3")] = "fitted"
    """what a wood's table holds. fitted: weights, trained as self_play and fit say; boosted: the
    same, but a child trains only its new woods, which is far cheaper; id3: trees that vote, as
    published, trained as trees says"""
    features: Switch = True
    """fitted and boosted leaves also give weights to the game's own features, where it has any"""
    fitness: Annotated[str, choice("error", "tournament")] = "error"
    """error: the error on games not yet learnt from; tournament: points in games between forests"""
    selection: Annotated[str, choice("best", "random")] = "best"
    """best: truncation selection; random ignores fitness, to measure what selection adds"""
    mating: Annotated[str, choice("random", "all")] = "random"
    """random: children come from random pairs of survivors; all: from every pair in turn"""
    child_mutation: Probability = 1.0
    """the chance that a child mutates"""
    wood_mutation: Probability = 0.25
    """the chance that each wood of such a child mutates"""
    mutations: Annotated[list[_Mutation], ONE_OR_MORE] = ["add", "extend", "move", "drop"]
    """the mutations to draw from; a repeat is drawn more often. add, move, drop: a cell; extend: a
    line; mirror: add a cell and its image; replace: the whole wood. Boosted leaves also have
    add-wood, copy-wood and drop-wood"""
    self_play: SelfPlaySettings = SelfPlaySettings()
    fit: FitSettings = FitSettings()
    network: NetworkSettings = NetworkSettings()
    boosting: BoostingSettings = BoostingSettings()
    parallel: ParallelSettings = ParallelSettings()
    trees: TreeSettings = TreeSettings()
    tournament: FitnessTournament = FitnessTournament()

    unused_settings: ClassVar = [
        *tagged_union(
            "leaves",
            {
                "boosted": ["self_play", "fit", "network", "boosting", "parallel"],
                "fitted": ["self_play", "fit", *POPULATION_KEYS],
                "id3": ["trees", *POPULATION_KEYS],
            },
        ),
        *tagged_union("fitness", {"tournament": ["tournament"]}),
        Unused(
            ["max_cells"],
            lambda section, _: section.max_cells < section.cells,
            "below the {value} cells of a new wood",
            "cells",
        ),
    ]

    @property
    def has_network(self) -> bool:
        return self.leaves == "boosted" and self.network.channels > 0

    def check(self, game: Game) -> None:
        if self.survivors >= self.population:
            raise SettingError("survivors", f"must be below the population of {self.population}")
        if not self.mutations:
            raise SettingError("mutations", "list at least one, or set child_mutation to 0")
        if self.leaves == "id3" and self.placement == "fixed":
            raise SettingError("placement", "id3 leaves learn from a window, so it must be shared")
        if self.leaves == "id3" and set(self.mutations) != {"replace"}:
            raise SettingError("mutations", "with id3 leaves it must be [replace]")
        if self.leaves == "fitted" and (
            named := [m for m in self.mutations if m in WOOD_MUTATIONS]
        ):
            raise SettingError("mutations", f"for {named[0]} it needs leaves: boosted")
        places = 1 if self.placement == "fixed" else game.width * game.height
        most = MAX_PLACEMENTS // (places * len(game.rules.symmetries))
        if self.woods > most:
            raise SettingError("woods", f"the limit on {game} is {most}")
        if self.leaves == "boosted" and not self.woods <= self.boosting.max_woods <= most:
            problem = f"it must be from the first forest's {self.woods} woods to {most} on {game}"
            raise SettingError("boosting.max_woods", problem)
        checked_search(game, "tournament.player", self.tournament.player)
        with blaming("tournament.opening_plies"):
            opening_length(game, self.tournament.opening_plies)

    def check_placement(self, model: Model) -> None:
        if model.header()["placement"] != self.placement:
            raise InputError(f"set learner.placement to {model.header()['placement']}, as it has")

    def wood_factory(self, game: Game) -> WoodFactory:
        slides_under_network = self.has_network and self.placement == "shared"
        window = min(self.window, 2 * MAX_OFFSET + 1) if slides_under_network else self.window
        return (AnchoredFactory if slides_under_network else WoodFactory)(
            game=game,
            fixed=self.placement == "fixed",
            features=self.features and self.leaves != "id3",
            window=(min(window, game.width), min(window, game.height)),
            cells=self.cells,
            max_cells=max(self.max_cells, self.cells),
            origin=self.new_woods,
            boosted=self.leaves == "boosted",
        )
