"""What the names of columns say."""

import re
from collections.abc import Sequence

from .listing import Options, option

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
    ("row", "col"),
    ("u", "v"),
    ("i", "j"),
}
_NOUNS = "node|vertex|id|name|gene|protein|interactor|symbol|person|user|actor|item|species|v"
_WEIGHTS = ("weight", "weights", "combinedscore", "score", "value", "strength", "count", "w")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names can only mean the source and the target of a link."""
    plain = [_plain(name) for name in names]
    source, target = (
        [k for k, p in enumerate(plain) if p in known] for known in (_SOURCES, _TARGETS)
    )
    return (source[0], target[0]) if source and target else None


def likely_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Neighbouring columns named like the ends of a link. They might also be two labels."""
    plain = [_plain(name) for name in names]
    for k in range(len(plain) - 1):
        a, b = plain[k : k + 2]
        numbered = a[:-1] == b[:-1] and a[-1:] + b[-1:] in ("12", "ab", "01", "ij")
        if (a, b) in _ROLES or (numbered and re.search(f"({_NOUNS})$", a[:-1])):
            return k, k + 1
    return None


def _position(choice: str | int, names: Sequence[str], role: str) -> int:
    for spelling in (str, _plain):
        known = [spelling(name) for name in names]
        if isinstance(choice, str) and spelling(choice) and spelling(choice) in known:
            return known.index(spelling(choice))
    if str(choice).isdecimal() and int(choice) < len(names):
        return int(choice)
    have = ", ".join(map(repr, names)) if any(names) else f"numbered 0 to {len(names) - 1}"
    raise ValueError(f"{option(role)} asks for the column {choice!r}, but the columns are {have}")


def choose_columns(names: Sequence[str], options: Options) -> dict[str, int]:
    """The positions of "source" and "target", and of "weight" and "type" if there are any."""
    plain = [_plain(name) for name in names]
    if len(names) < 2:
        raise ValueError(f"an edge list needs two columns, but it has {len(names)}")
    numbering = len(names) > 2 and any(plain) and plain[0] in ("", "id", "index", "unnamed0")
    usual = named_ends(names) or likely_ends(names) or ((1, 2) if numbering else (0, 1))
    asked = {"source": options.source, "target": options.target, "weight": options.weight}
    chosen = {
        role: _position(choice, names, role)
        for role, choice in asked.items()
        if choice is not None and not isinstance(choice, bool)
    }
    for role, preferred in zip(("source", "target"), usual, strict=True):
        free = [k for k in (preferred, *range(len(names))) if k not in chosen.values()]
        chosen.setdefault(role, free[0] if free else preferred)
    if len(set(chosen.values())) < len(chosen):
        raise ValueError("source, target and weight must be different columns")
    others = [k for k in range(len(names)) if k not in chosen.values()]
    if "weight" not in chosen and options.weight is not False:
        found = [k for known in _WEIGHTS for k in others if plain[k] == known]
        if others == [2] or (not any(plain) and 2 in others):
            found.append(2)
        if found and (options.weight or plain[found[0]] != "type"):
            chosen["weight"] = found[0]
    if kinds := [k for k in others if plain[k] == "type"]:
        chosen["type"] = kinds[0]
    if len(names) > 2 and any(plain):
        used = (f"{role} {names[k]!r}" for role, k in chosen.items() if role != "type")
        options.notes.append(f"columns: {', '.join(used)}")
    return chosen
