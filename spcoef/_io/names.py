"""What the names of columns say."""

import re
from collections.abc import Sequence

_SOURCES = {"source", "from", "src", "fromnodeid", "sourceid", "fromid", "sourcenode", "fromnode"}
_TARGETS = {"target", "to", "dst", "tonodeid", "targetid", "toid", "targetnode", "tonode", "tgt"}
_TARGETS |= {"dest", "destination"}
_ROLES = {
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("bait", "prey"),
    ("pre", "post"),
    ("head", "tail"),
    ("tail", "head"),
    ("parent", "child"),
    ("start", "end"),
    ("follower", "followee"),
    ("tf", "target"),
    ("regulator", "target"),
    ("subject", "object"),
    ("row", "col"),
    ("u", "v"),
    ("i", "j"),
}
_NOUNS = "node|vertex|id|name|gene|protein|interactor|symbol|person|user|actor|item|species|v"
_WEIGHTS = ("weight", "weights", "combinedscore", "score", "value", "strength", "count", "w")
_TIMES = r"t|ts|(unix|date)?time(stamp|step)?|date|year|month|week|day|step|period|wave"
_KEYS = r"(edge|link)?(id|key|index|idx|type|class|layer|group|colou?r)|relation(type|id)"


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names can only mean the source and the target of a link."""
    plains = [plain(name) for name in names]
    source, target = (
        [k for k, p in enumerate(plains) if p in known] for known in (_SOURCES, _TARGETS)
    )
    return (source[0], target[0]) if source and target else None


def likely_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Columns named like the ends of a link. They might also be two labels."""
    plains = [plain(name) for name in names]
    for gap in 1, 2:  # the relation may stand between them
        for k, (a, b) in enumerate(zip(plains, plains[gap:], strict=False)):
            numbered = a[:-1] == b[:-1] and a[-1:] + b[-1:] in ("12", "ab", "01", "ij")
            if (a, b) in _ROLES or (numbered and re.search(f"({_NOUNS})$", a[:-1])):
                return k, k + gap
    pairs = (pair for pair in sorted(_ROLES) if set(pair) <= set(plains))
    return next(((plains.index(a), plains.index(b)) for a, b in pairs), None)


def is_series(names: Sequence[str]) -> bool:
    """Whether the names run like V1, V2, V3."""
    return len(names) > 2 and len({plain(name).rstrip("0123456789") for name in names} - {""}) == 1


def heads_a_list(names: Sequence[str]) -> bool:
    return len(names) < 5 and likely_ends(names) is not None and not is_series(names)


def named_weight(names: Sequence[str], among: Sequence[int]) -> int | None:
    """The column that is most plainly named as the weights."""
    plains = {k: plain(names[k]) for k in among}
    found = [k for known in _WEIGHTS for k in among if plains[k] == known]
    found += [
        k for k in among if re.fullmatch("(edge|link|tie)weight|synapses|frequency", plains[k])
    ]
    return found[0] if found else None


def is_time(name: str) -> bool:
    return re.fullmatch(_TIMES, plain(name)) is not None


def is_numbering(name: str) -> bool:
    return plain(name) in ("", "id", "index", "unnamed0")


def is_no_weight(name: str) -> bool:
    """Whether a column is named as something of which 0 is an ordinary value."""
    return is_time(name) or re.fullmatch(_KEYS, plain(name)) is not None
