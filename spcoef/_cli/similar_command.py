"""``spcoef similar``."""

import contextlib
import difflib
import unicodedata
from argparse import Namespace

import numpy as np

from spcoef import plot
from spcoef._base.kinds import computed
from spcoef._base.network import Network
from spcoef._measures.pairwise.nearest import most_similar

from .output import figure, labelled, say, shown, write_table
from .running import call_options, opened

_MOST_COMPARED = 100_000


def _find(network: Network, label: str, mode: int | None) -> int:
    labels, matches = network.labels, np.zeros(len(network.labels), bool)
    if labels.dtype == object:
        matches = labels == label
        if not matches.any():  # a terminal and a file may compose accents differently
            matches = np.isin(labels, [unicodedata.normalize(f, label) for f in ("NFC", "NFD")])
    else:
        with contextlib.suppress(ValueError):
            matches = (labels == int(label)) & (str(int(label)) == label)
    if mode is not None and network.modes is not None:
        matches &= network.modes == mode
    if matches.sum() > 1:
        raise ValueError(f"both modes have a node {label!r}; choose one with --mode 0 or --mode 1")
    if not matches.any():
        close = difflib.get_close_matches(label, map(str, labels[:_MOST_COMPARED]))
        hint = f"; did you mean {' or '.join(map(repr, close))}?" if close else ""
        raise ValueError(f"no node is labelled {label!r}{hint}")
    return int(matches.argmax())


def run(args: Namespace) -> None:
    with opened(args) as (network, _):
        A, node = network.adjacency, _find(network, args.label, args.mode)
        options = {name: getattr(args, name) for name in ("metric", "alpha", "exclude_neighbors")}
        k = min(args.top, len(network.labels))
        (nodes,), (scores,) = computed(
            A, *most_similar(A, k, rows=[node], **options, **call_options(args))
        )
    table = labelled(network, {"node": nodes[nodes >= 0]}, {"score": scores[nodes >= 0]})
    write_table(args, table)
    if args.plot:
        with figure(args) as (ax,):
            plot.matches(nodes, scores, network.labels, ax=ax).set_xlabel(
                f"{args.metric} similarity"
            )
    say(
        args,
        f"most similar to {args.label} by {args.metric}:",
        shown(table, k, float_format="{:.6g}".format),
    )
