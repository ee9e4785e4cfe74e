"""A match that a user asks for. It may be saved and recorded as it goes, and
gives the result of its finished games however it ends."""

from collections.abc import Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from kinrow.arena.doubts import match_warnings
from kinrow.arena.entrants import Entrant, files_read_by, pool_for
from kinrow.arena.match import Chunk, Kept, Match, play
from kinrow.arena.match_folder import MatchFolder, match_manifest, players_as_begun
from kinrow.arena.recording import RecordsFile
from kinrow.arena.scoreboard import MatchResult
from kinrow.arena.spec import MatchOptions
from kinrow.common.errors import blaming
from kinrow.common.specs import Flag, Folder, OutputFile
from kinrow.common.watcher import Watcher
from kinrow.games.names import GAME_HELP, find_game
from kinrow.native.play import Batch
from kinrow.players.names import PLAYER_HELP
from kinrow.store.journal import Journal, JournalEntry
from kinrow.workers.tasks import Pool


class MatchSpec(MatchOptions):
    game: Annotated[Any, Flag("GAME", positional=True), Field(description=GAME_HELP)]
    a: Annotated[Any, Flag("A", positional=True), Field(description=PLAYER_HELP)]
    b: Annotated[Any, Flag("B", positional=True)]
    records: OutputFile = None
    """write the games as .sgf, .psq, .pgn or .wtb, or else as lists of moves"""
    out: Folder = None
    """save the match here, or carry on the one that is here"""


class _Files:
    """Saves a match's games in its journal and its file of records, where it has those."""

    def __init__(self, journal: Journal | None, records: RecordsFile | None) -> None:
        self.kept = Kept(records.format if records else None, moves=bool(journal))
        self._journal = journal
        self._records = records

    def restore(self, match: Match, watcher: Watcher) -> None:
        """Takes the journal's games as if they had just been played."""
        for entry in self._journal.entries() if self._journal else ():
            match.seconds = entry.totals["seconds"]
            with watcher.interruptible(False):
                self._write_records(match.add(Chunk(entry.records)))
            if not match.games_left:
                return
        if self._journal and self._journal.is_damaged:
            watcher.warn(
                f"{self._journal.path} is damaged after game {match.scoreboard.games:,}, so the "
                "match carries on from there"
            )

    def save(self, match: Match, chunk: Chunk) -> None:
        if self._journal:
            self._journal.append([JournalEntry(chunk.records, {"seconds": match.seconds})])
        self._write_records(chunk)

    def _write_records(self, chunk: Chunk) -> None:
        if self._records:
            self._records.write(chunk.encoded, len(chunk.records.winners))


def play_standalone(
    options: MatchOptions,
    players: tuple[Entrant, Entrant],
    batch: Batch,
    watcher: Watcher,
    records: str | None = None,
    out: str | None = None,
    kept_pool: Pool | None = None,
) -> Iterator[MatchResult]:
    """Yields the result once. After a stop or a failure it yields that of the finished games, if
    there are any, and then raises. A match has a pool of its own, unless the caller keeps one."""
    folder = file = match = None
    inputs: list[str | Path] = [*files_read_by(*players), *filter(None, [options.openings])]
    try:
        with ExitStack() as stack:
            # A test may stop early in a book, so its openings must be a fair sample.
            is_shuffled = bool(options.sprt and batch.book)
            if out:
                players = players_as_begun(Path(out), *players)
                folder = MatchFolder(Path(out), match_manifest(options, *players, batch))
                is_shuffled = folder.settle("shuffled", is_shuffled)
                stack.enter_context(folder.opened())
                inputs += folder.files
            if batch.book and is_shuffled:
                batch = replace(batch, book=batch.book.shuffled(batch.seed))
            if records:
                with blaming("records"):
                    file = RecordsFile(Path(records), players[0].game, batch.count, inputs)
            files = _Files(folder.journal if folder else None, file)
            match = Match(*players, batch, options.sprt, files.kept)
            if file:
                stack.enter_context(file)
            if folder:
                stack.callback(folder.save_result, match)
            opened = (
                nullcontext(kept_pool) if kept_pool else pool_for(players, options.workers, watcher)
            )
            with opened as pool, watcher.interruptible():
                files.restore(match, watcher)
                play([match], pool, save=files.save, short_tasks=True)
    finally:
        if match and match.scoreboard.games:
            result = match.result()
            for warning in match_warnings(players, result, options.move_time):
                watcher.warn(warning)
            yield result


def run_match(spec: MatchSpec, watcher: Watcher) -> Iterator[MatchResult]:
    """Does the work of `kinrow match`."""
    game = find_game(spec.game)
    batch = spec.whole_batch(game, watcher)
    a, b = (spec.entrant(each, game, keep_running=True) for each in (spec.a, spec.b))
    return play_standalone(spec, (a, b), batch, watcher, spec.records, spec.out)
