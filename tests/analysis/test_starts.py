"""The position and the player that analyze and play start from."""

from pathlib import Path

import pytest

import kinrow
from kinrow.analysis.starts import find_start
from kinrow.common.watcher import Watcher


def settings_of(player):
    return find_start("othello", player, Watcher()).player.settings


def test_naming_the_default_player_changes_nothing():
    assert settings_of("pretrained") == settings_of(None)


@pytest.mark.parametrize("player", ["pretrained", "heuristic:epsilon=0.1", "mcts"])
def test_a_player_with_no_limit_gets_the_default_time(player):
    settings = settings_of(player)
    assert (settings.seconds, settings.nodes, settings.depth > 20) == (0.5, 0, True)


@pytest.mark.parametrize("player", ["pretrained:depth=2", "mcts:sims=9", "mcts:time=3s", "random"])
def test_a_player_keeps_its_own_limit(player):
    assert settings_of(player) == kinrow.player(player, "othello").settings


@pytest.mark.parametrize("wrong", ["cc", "zz"])
@pytest.mark.parametrize("before", [1, 3, 4])
def test_a_record_serves_up_to_its_illegal_move(wrong, before):
    Path("a.sgf").write_text(f"(;SZ[9];B[cc];W[gg];B[cg];W[{wrong}];AB[aa];B[ee])")
    state = find_start("a.sgf", "random", Watcher(), before=before).state
    assert (
        state.board().tolist()
        == state.game.after(" ".join(["c7", "g3", "c3"][: before - 1])).board().tolist()
    )
    for later in (5, None):
        with pytest.raises(kinrow.InputError, match="move 4"):
            find_start("a.sgf", "random", Watcher(), before=later)
