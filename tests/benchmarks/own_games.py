"""Users' own games, in Python, from OpenSpiel and in C; and Hex and Breakthrough.

KINROW_TRAINING_TIME and KINROW_MATCH_GAMES shorten the long rows, to try them.
"""

import json
import os
import shlex
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import kinrow
from kinrow.learners.alphazero.games import self_play
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models.resnet import ResnetLayout, ResnetModel, ResnetSpec
from kinrow.models.resnet.gradient import initial_weights
from kinrow.native.play import Batch, play_games
from tests.benchmarks.commands import command, played, score_figure
from tests.benchmarks.peers import outside
from tests.benchmarks.results import Figure
from tests.benchmarks.rl import quickest
from tests.games.python_games import ConnectFour
from tests.support import arrays, manual_blocks

SPIEL_GAMES = "breakthrough(rows=6,columns=6) clobber y(board_size=7) pentago oware"
MOVE_SECONDS = 0.1


def match_games(default):
    return int(os.environ.get("KINROW_MATCH_GAMES", default))


def cpu_rate(work):
    started = time.process_time()
    return work() / (time.process_time() - started)


def self_play_rate(game, channels, blocks, simulations=32, games=16, seed=0):
    """Simulations a CPU second in one task, with an untrained network."""
    spec = ResnetSpec(channels, blocks, True, 0)
    weights = initial_weights(ResnetLayout(game, spec), np.random.default_rng(0))
    settings = AlphaZeroSettings(self_play={"simulations": simulations})
    model, batch = ResnetModel(game, spec, weights), Batch(seed, 0, games, 0, 4, paired=False)
    return cpu_rate(lambda: int(self_play(model, settings, batch)[1][0]))


def python_connect4():
    """A plain Connect Four in Python against the built-in one, in alphazero's self-play."""
    games = kinrow.game(ConnectFour()), kinrow.game("connect4")
    rates = np.array([[self_play_rate(g, 32, 3, seed=seed) for g in games] for seed in range(5)])
    own, ratio = np.median(rates[:, 0]), np.median(rates[:, 0] / rates[:, 1])
    what = "Connect Four in Python, in `alphazero`'s self-play"
    yield Figure(what, f"{own:,.0f} simulations/s, {ratio:.2f}x the built-in game")


class GeneralsGame:
    """Adapts a Game of alpha-zero-general. A position is its board's bytes, and the player."""

    def __init__(self, game):
        self.game, self.actions, self.shape = game, game.getActionSize(), game.getBoardSize()

    def unpacked(self, position):
        return np.frombuffer(position[0], np.int8).reshape(self.shape), position[1]

    def start(self):
        return self.game.getInitBoard().astype(np.int8).tobytes(), 1

    def to_move(self, position):
        return int(position[1] == -1)

    def legal_actions(self, position):
        return np.flatnonzero(self.game.getValidMoves(*self.unpacked(position))).tolist()

    def play(self, position, action):
        board, player = self.game.getNextState(*self.unpacked(position), action)
        return board.tobytes(), player

    def result(self, position):
        return self.game.getGameEnded(self.unpacked(position)[0], 1) or None

    def board(self, position):
        return self.unpacked(position)[0] % 3


# Its own self-play, with its own search and network. It prints simulations a CPU second.
GENERALS_SELF_PLAY = """
import sys, time, numpy, torch
from MCTS import MCTS
from othello.OthelloGame import OthelloGame
from othello.pytorch import NNet
from utils import dotdict
torch.set_num_threads(1)
NNet.args["num_channels"], game = int(sys.argv[1]), OthelloGame(6)
game.stringRepresentation = lambda board: board.tobytes()
network, started, count = NNet.NNetWrapper(game), time.process_time(), 0
while time.process_time() - started < 2:
    search = MCTS(game, network, dotdict({"numMCTSSims": 25, "cpuct": 1}))
    board, player = game.getInitBoard(), 1
    while not game.getGameEnded(board, player):
        policy = search.getActionProb(game.getCanonicalForm(board, player))
        board, player = game.getNextState(board, player, numpy.random.choice(37, p=policy))
        count += 25
print(count / (time.process_time() - started))
"""


def alpha_zero_general():
    """Its 6x6 Othello class behind an adapter, against its own self-play.

    KINROW_ALPHA_ZERO_GENERAL names its checkout, and KINROW_TORCH_PYTHON a Python with torch and
    tqdm. Both networks have four convolutions of the same width, and both searches 25 simulations.
    """
    if not (folder := os.environ.get("KINROW_ALPHA_ZERO_GENERAL")):
        raise SystemExit("set KINROW_ALPHA_ZERO_GENERAL to a checkout of alpha-zero-general")
    sys.path.append(folder)
    game = kinrow.game(GeneralsGame(import_module("othello.OthelloGame").OthelloGame(6)))
    python = shlex.split(os.environ.get("KINROW_TORCH_PYTHON", "")) or [sys.executable]
    for channels, games in ((32, 16), (128, 8), (512, 4)):
        words = [*python, "-W", "ignore", "-c", GENERALS_SELF_PLAY, str(channels)]
        theirs = float(subprocess.check_output(words, cwd=folder))
        ours = self_play_rate(game, channels, 2, 25, games, seed=channels)
        what = f"alpha-zero-general's Othello class, {channels} channels"
        yield Figure(what, f"{ours:,.0f} simulations/s, {ours / theirs:.1f}x its own self-play")


def qualifying_games():
    import pyspiel

    for name in sorted(pyspiel.registered_names()):
        try:
            yield kinrow.game(f"openspiel:{name}")
        except kinrow.InputError:
            continue


def open_spiel_games():
    """Each OpenSpiel game that qualifies is checked, and trained with one worker and with two."""
    play = {"games": 4, "task_games": 2, "simulations": 2}
    learner = {"kind": "alphazero", "network": {"channels": 16, "blocks": 1}, "self_play": play}
    job = {"learner": learner | {"reuse": 0.2}, "budget": {"rounds": 3}}
    job["evaluate"] = {"against": [], "elo": {"games": 0}}
    same = []
    for game in qualifying_games():
        kinrow.check_game(game)
        with TemporaryDirectory() as folder:
            (file := Path(folder, "job.yaml")).write_text(json.dumps(job | {"game": game.name}))
            runs = [kinrow.run(file, f"{folder}/{n}", workers=n) for n in (1, 2)]
            same.append(arrays(runs[0].model) == arrays(runs[1].model))
        yield f"{game}: {'the same' if same[-1] else 'another'} model"
    what = "OpenSpiel games that pass `check`, and train to one model with one worker or two"
    yield Figure(what, f"{sum(same)} of {len(same)}")


class SpielMcts:
    """OpenSpiel's MCTS in C++, with one random playout a leaf and its solver, on a clock."""

    def __init__(self, name):
        self.name, self.seed = name, 0

    def choose(self, state):
        import pyspiel

        game, self.seed = pyspiel.load_game(self.name), self.seed + 1
        own = game.new_initial_state()
        for move in state.moves:
            own.apply_action(state.action(move))
        playouts = pyspiel.RandomRolloutEvaluator(1, self.seed)
        limits = {"max_simulations": 10**9, "max_memory_mb": 1000, "solve": True}
        limits |= {"seed": self.seed, "verbose": False, "max_wall_clock_time": MOVE_SECONDS}
        return state.move(pyspiel.MCTSBot(game, playouts, 2**0.5, **limits).step(own))


def open_spiel_mcts():
    """Five minutes of alphazero's defaults, against OpenSpiel's MCTS at 100 ms a move each.

    KINROW_SPIEL_GAMES may list other games, with spaces between them.
    """
    budget = {"time": os.environ.get("KINROW_TRAINING_TIME", "5m")}
    for name in os.environ.get("KINROW_SPIEL_GAMES", SPIEL_GAMES).split():
        job = {"game": f"openspiel:{name}", "learner": {"kind": "alphazero"}, "budget": budget}
        with TemporaryDirectory() as folder:
            (file := Path(folder, "job.yaml")).write_text(json.dumps(job))
            run = kinrow.run(file, f"{folder}/run")
            yield f"{name}: {run.rounds} rounds, {run.games:,} games, {run.cpu_seconds:.0f} CPU s"
            players = f"{run.model}:time={MOVE_SECONDS}", SpielMcts(name)
            result = kinrow.match(job["game"], *players, match_games(100), 2012, opening_plies=2)
        yield score_figure(f"`{job['game']}` against OpenSpiel's MCTS", result.json_fields())


def c_first_use():
    """The manual's game in C: its first command, a later one, and one for a built-in game."""
    with TemporaryDirectory() as folder:
        (file := Path(folder, "game.c")).write_text(manual_blocks("own-games.md", "c")[0])
        cache, os.environ["XDG_CACHE_HOME"] = os.environ.get("XDG_CACHE_HOME", ""), folder
        first = command("perft", file, 1)["wall"]
        later, built_in = (
            min(command("perft", g, 1)["wall"] for _ in range(3)) for g in (file, "hex")
        )
        os.environ["XDG_CACHE_HOME"] = cache
    yield Figure("A C game's first command", f"{first:.1f} s")
    yield Figure("A later one", f"{later:.2f} s, against {built_in:.2f} s for a built-in game")


def random_game_rates(name):
    """Its playouts can be reached only through a search, so that has two leaves with many each."""
    import pyspiel

    game, peer = kinrow.game(name), pyspiel.load_game(name)
    players, batch = (kinrow.player("random", game).strategy,) * 2, Batch(0, 0, 20_000)
    bot = pyspiel.MCTSBot(peer, pyspiel.RandomRolloutEvaluator(500, 0), 1, 2, 100, False, 0, False)
    return quickest(
        lambda: len(play_games(game.rules, players, batch).plies),
        lambda: 500 * bot.mcts_search(peer.new_initial_state()).explore_count,
    )


def door_random_games():
    """Random games of Hex and Breakthrough, against OpenSpiel's playouts in C++."""
    for name in ("hex", "breakthrough"):
        ours, theirs = random_game_rates(name)
        yield Figure(f"Random games of `{name}`", f"{ours:,.0f}/s, {ours / theirs:.1f}x OpenSpiel")


def mohex():
    """Hex 9x9 at 250 ms against MoHex, which is in KINROW_MOHEX_1000 and KINROW_MOHEX_10000.

    Each engine must keep to that many playouts by itself. KINROW_HEX_PLAYER may name a run.
    """
    player = os.environ.get("KINROW_HEX_PLAYER", "pretrained") + ":time=250ms"
    for playouts in (1000, 10_000):
        result = played("hex:9", player, outside(f"MOHEX_{playouts}"), match_games(100))
        yield score_figure(f"Hex 9x9 at 250 ms against MoHex at {playouts:,} playouts", result)


ROWS = [
    python_connect4,
    alpha_zero_general,
    open_spiel_games,
    open_spiel_mcts,
    c_first_use,
    door_random_games,
    mohex,
]
