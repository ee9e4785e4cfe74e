"""Go's speed and strength."""

import time
from statistics import median

import kinrow
from tests.benchmarks.commands import command, job_figure, match, trained
from tests.benchmarks.engines import GNU_GO_LEVEL_10
from tests.benchmarks.results import Figure
from tests.benchmarks.speed import REPEATS, random_game_figure

FROM_THE_START = "--opening-plies=0"


def go_games():
    """Random Go games against OpenSpiel's C++ rollouts."""
    yield random_game_figure("go:9", "go(board_size=9)", 100_000, 2000)
    yield random_game_figure("go:19", "go(board_size=19)", 20_000, 150)


def go_mcts():
    """Simulations a second with random playouts on 9x9, against OpenSpiel's C++ MCTS."""
    import pyspiel

    game, peer_game = kinrow.game("go:9"), pyspiel.load_game("go(board_size=9)")
    ours, theirs = [], []
    for seed in range(REPEATS):
        found = kinrow.player("mcts:sims=5000,playouts=random", game, seed=seed).analyze(
            game.start()
        )
        ours.append(found.nodes / found.seconds)
        rollouts = pyspiel.RandomRolloutEvaluator(1, seed)
        bot = pyspiel.MCTSBot(peer_game, rollouts, 2.0, 5000, 1000, False, seed, False)
        started = time.perf_counter()
        root = bot.mcts_search(peer_game.new_initial_state())
        theirs.append(root.explore_count / (time.perf_counter() - started))
    speed, peer = median(ours), median(theirs)
    yield Figure(
        "`mcts` with random playouts in `go:9`",
        f"{speed:,.0f} simulations/s, {speed / peer:.1f}x OpenSpiel's C++ MCTS",
    )


def go9():
    """The tuned 9x9 job against `smart-random`."""
    yield job_figure("go9")
    for options in ("depth=1", "depth=1,extend=17"):
        yield match("go:9", f"runs/go9:{options}", "smart-random", 4000, FROM_THE_START)


def go9_against_mcts():
    """The tuned 9x9 model against plain tree search."""
    run = trained("go9")
    yield match("go:9", f"{run}:depth=1", "mcts:sims=1000", 100)
    yield match("go:9", f"{run}:search=mcts,time=20ms", "mcts:time=20ms", 100)


def go9_strong():
    """The strong 9x9 job against GNU Go's top level, and without its playouts."""
    yield job_figure("go9-strong")
    tree = "runs/go9-strong:search=mcts"
    yield match(
        "go:9",
        f"{tree},playouts=guided,time=500ms",
        GNU_GO_LEVEL_10,
        200,
        what="`go9-strong:time=500ms` against GNU Go at level 10",
    )
    yield match("go:9", f"{tree},playouts=guided,time=30ms", f"{tree},time=30ms", 100)


def go_sizes():
    """The tuned jobs for the other sizes against `smart-random`."""
    for side, games in ((5, 4000), (13, 4000), (19, 2000)):
        yield job_figure(f"go{side}")
        yield match(f"go:{side}", f"runs/go{side}:depth=1", "smart-random", games, FROM_THE_START)
    players = ["runs/go19:depth=1", "smart-random"]
    result = command("match", "go", *players, "--games=200", "--workers=1", FROM_THE_START)
    yield Figure(
        "Such a game on 19x19, on one core", f"{result['seconds'] / result['games']:.3f} s"
    )


ROWS = [go_games, go_mcts, go9, go9_against_mcts, go9_strong, go_sizes]
