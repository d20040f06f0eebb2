"""Which columns of a table hold the ends of its links, and which their weights."""

from collections.abc import Sequence
from typing import NamedTuple

from .evidence import Sample, check_not_all_pairs, check_not_times, shown_ends
from .listing import Options, option
from .names import is_no_weight, is_numbering, is_time, likely_ends, named_ends, named_weight, plain


class Choice(NamedTuple):
    """The places of "source" and "target", and of "weight" and "type" if there are any.

    Weights are ``guessed`` where only their place speaks for them.
    """

    places: dict[str, int]
    zero_is_no_link: bool = True
    guessed: bool = False


def _position(choice: str | int, names: Sequence[str], role: str) -> int:
    for spelling in (str, plain):
        known = [spelling(name) for name in names]
        if isinstance(choice, str) and spelling(choice) and spelling(choice) in known:
            return known.index(spelling(choice))
    if str(choice).isdecimal() and int(choice) < len(names):
        return int(choice)
    have = ", ".join(map(repr, names)) if any(names) else f"numbered 0 to {len(names) - 1}"
    raise ValueError(f"{option(role)} asks for the column {choice!r}, but the columns are {have}")


def _usual_ends(names: Sequence[str], sample: Sample, options: Options) -> tuple[int, int]:
    if ends := named_ends(names) or likely_ends(names):
        return ends
    if len(names) > 2 and any(map(plain, names)) and is_numbering(names[0]):
        return 1, 2
    if options.names_ends:
        return 0, 1
    return shown_ends(sample, len(names) > 2 and is_time(names[0]), options) or (0, 1)


def choose_columns(names: Sequence[str], sample: Sample, options: Options) -> Choice:
    """``names`` are empty without a header."""
    if len(names) < 2:
        raise ValueError(f"an edge list needs two columns, but it has {len(names)}")
    asked = {"source": options.source, "target": options.target, "weight": options.weight}
    places = {
        role: _position(choice, names, role)
        for role, choice in asked.items()
        if choice is not None and not isinstance(choice, bool)
    }
    for role, usual in zip(("source", "target"), _usual_ends(names, sample, options), strict=True):
        free = [k for k in (usual, *range(len(names))) if k not in places.values()]
        places.setdefault(role, free[0] if free else usual)
    if len(set(places.values())) < len(places):
        raise ValueError("source, target and weight must be different columns")
    others = [k for k in range(len(names)) if k not in places.values()]
    choice, headed = Choice(places), any(map(plain, names))
    kinds = [k for k in others if plain(names[k]) == "type"]
    if "weight" not in places and (k := named_weight(names, others)) is not None:
        places["weight"] = k
    elif "weight" not in places:
        k = 1 if others == [1] and sample.rows and sample.holds_numbers(1) else 2
        if (others == [k] or (not headed and k in others)) and (options.weight or k not in kinds):
            places["weight"] = k
            counts = not is_no_weight(names[k]) and sample.holds_numbers(k)
            choice = Choice(places, counts, guessed=True)
            if counts and not options.keep_zeros:
                check_not_times(sample, k)
        elif not options.keep_zeros:
            check_not_all_pairs(sample, places, {k: names[k] for k in others})
    if kinds:
        places["type"] = kinds[0]
    if len(names) > 2 and (headed or len(names) > len(places)):
        used = (f"{role} {names[k] or k!r}" for role, k in places.items() if role != "type")
        options.notes.append(f"columns: {', '.join(used)}")
    return choice
