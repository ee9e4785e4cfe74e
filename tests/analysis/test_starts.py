"""The position and the player that analyze and play start from."""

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
