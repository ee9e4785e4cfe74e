"""The `analyze` command."""

from argparse import ArgumentParser, Namespace

from kinrow.analysis.analyze import BestMoves, RankedMove, analyze
from kinrow.cli.flags import add_seed
from kinrow.cli.output import Output
from kinrow.cli.starts import add_start, start_options


def _ending(found: BestMoves | RankedMove) -> str:
    return f"{'wins' if found.value > 0 else 'loses'} at ply {found.ends_in}"


def _owner(share: float) -> str:
    return "Oo.xX"[round(2 * share) + 2]


def _lines(best: BestMoves) -> list[str]:
    ending = f", which {_ending(best)}" if best.ends_in is not None else ""
    lines = [
        f"move   {best.move}",
        f"value  {best.value:+.3f} for the side to move{ending}",
        f"line   {' '.join(best.line)}",
        f"depth  {best.depth}, {best.nodes:,} nodes, {best.seconds:.3f} s",
    ]
    if best.lead is not None and best.ownership:
        lines.insert(2, f"lead   {best.lead:+.1f} points for the side to move")
        lines += ["", "Likely owners, with X for Black and O for White, small where in doubt:"]
        lines += ["  " + " ".join(map(_owner, row)) for row in reversed(best.ownership)]
    if best.moves:
        width = max(len(each.move) for each in best.moves)
        lines += [""] + [
            f"{rank:>3}. {each.move:{width}}  {each.value:+.3f}  {' '.join(each.line)}"
            + (f" ({_ending(each)})" if each.ends_in is not None else "")
            for rank, each in enumerate(best.moves, 1)
        ]
    return lines


def add_arguments(parser: ArgumentParser) -> None:
    add_start(parser)
    add_seed(parser)
    parser.add_argument("--top", metavar="N", help="rank the best N moves")


def run(arguments: Namespace, output: Output) -> None:
    options = start_options(arguments) | {"top": arguments.top, "seed": arguments.seed}
    best = analyze(watcher=output.watcher, shows_thinking=output.watcher.has_bar, **options)
    output.emit(best, _lines(best))
