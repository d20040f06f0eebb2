"""``spcoef convert``."""

import glob
from argparse import Namespace
from pathlib import Path

from spcoef._io.batches import batches, declared_direction
from spcoef._io.store.convert import convert
from spcoef._io.store.layout import Place

from .output import say
from .running import is_weighted, reading_options, scheduling


def _files(name: str) -> list[Path]:
    path = Path(name)
    if path.is_dir():  # without the markers that Spark and Dask leave beside the parts
        found = [p for p in path.rglob("*") if p.is_file() and not p.name.startswith((".", "_"))]
    else:
        found = [path] if path.exists() else list(map(Path, glob.glob(name)))
    if not found:
        raise ValueError(f"{name}: no such edge list")
    return sorted(found)


def run(args: Namespace) -> None:
    paths, options = [path for name in args.edges for path in _files(name)], reading_options(args)
    said = declared_direction(paths[0], options)
    directed = bool(said if args.directed is None else args.directed)
    with scheduling(args, lazy=True):
        result = convert(
            batches(paths, options),
            Place.of(args.store),
            directed=directed,
            weighted=is_weighted(args),
            relabel=args.relabel,
            overwrite=args.overwrite,
        )
    notes = list(dict.fromkeys(options.notes))
    if args.directed is None and said is None:
        notes.append("assumed undirected, since the file does not say")
    notes.append(
        "ids were numbered, and are kept as labels" if result.relabelled else "each id is a row"
    )
    links = "directed links" if directed else "edges"
    say(
        args,
        f"{args.store}: {result.nodes:,} nodes, {result.links:,} {links}; "
        f"dropped {result.loops:,} loops and {result.repeats:,} repeats",
        *(f"  {note}" for note in notes),
    )
