"""Dead stones and the winner at the end of Go games."""

from kinrow.formats.replay import Replayer
from kinrow.games.scoring import Counting, Verdict


def final_lead(record):
    """Black's, by the record's own rules. The Go servers that name none count territory."""
    replayer = Replayer(record.game, record.seed, record.repetition)
    replayer.play_all(record.turns, record.set_ups)
    session = replayer.session
    verdict = Verdict.of(session.state.board())
    counting = Counting.named(record.info.get("rules", "Japanese"))
    handicap, (black, white) = int(record.info.get("handicap", 0)), session.prisoners
    return verdict.lead(counting, record.game.komi, handicap, black - white), verdict
