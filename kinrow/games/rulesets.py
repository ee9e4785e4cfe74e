"""Reads the name of a set of Go rules, as a record or a controller gives it."""

import math
import re
from functools import lru_cache
from typing import Any, Literal, NamedTuple

# Which boards may not recur: any; those with the same side to move; the one before the last move.
Repetition = Literal["positional", "situational", "simple"]


class Ruleset(NamedTuple):
    """A set of rules. The defaults are those by which kinrow plays."""

    repetition: Repetition = "positional"
    allows_suicide: bool = False
    by_territory: bool = False  # prisoners count, and stones on the board do not
    free_stones: int | None = None  # White gets a point for each handicap stone beyond these
    unknown: str = ""  # the part of the name that was not understood

    def compensation(self, handicap: int) -> int:
        if self.free_stones is None or handicap < 2:
            return 0
        return handicap - self.free_stones


def equivalent_komi(komi: float) -> float:
    """Returns the whole or half komi that gives every board the same winner as this one."""
    return komi if komi == int(komi) else math.floor(komi) + 0.5


_NAMED = {
    "jap|jp|kor|kr|日本|한국": Ruleset("simple", by_territory=True),
    "chin|cn|中国": Ruleset(free_stones=0),
    "aga.?button": Ruleset("situational", free_stones=1, unknown="button"),
    "aga|bga|french": Ruleset("situational", free_stones=1),
    r"nz|new.?zealand|goe|ing\b": Ruleset("situational", allows_suicide=True),
    r"tromp|tt\b": Ruleset(allows_suicide=True),
}
# KataGo spells its rules out, as in koSIMPLEscoreTERRITORYtaxSEKIsui0, or as JSON.
_CLAUSES: dict[str, dict[str, Any]] = {
    "kosimple": {"repetition": "simple"},
    "kopositional": {"repetition": "positional"},
    "kosituational": {"repetition": "situational"},
    "scor(e|ing)territory": {"by_territory": True},
    "sui1|suicidetrue": {"allows_suicide": True},
    "(whb|whitehandicapbonus)n-1": {"free_stones": 1},
    "(whb|whitehandicapbonus)n": {"free_stones": 0},
    "scor(e|ing)area|tax(none|seki)|sui0|suicidefalse|(whb|whitehandicapbonus)0": {},
    "button0|hasbuttonfalse|fpok[01]|friendlypassok(true|false)|komi[-0-9.]+": {},
}


@lru_cache(maxsize=64)
def read_rules(name: str) -> Ruleset:
    """Returns the rules with this name. Whatever is `unknown` is left as kinrow plays it."""
    for pattern, rules in _NAMED.items():
        if re.match(pattern, name.strip().lower()):
            return rules
    rules = Ruleset()
    rest = whole = re.sub(r'[\s{}":,]', "", name.lower())
    for clause, meaning in _CLAUSES.items():
        rest, count = re.subn(clause, "", rest)
        rules = rules._replace(**meaning) if count else rules
    return rules._replace(unknown=name.strip() if rest == whole else rest)
