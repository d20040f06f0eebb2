"""Build a store from integer edge lists by an external sort through the store's scratch folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spcoef._base.converters import MAX_INDEX
from spcoef._base.csr import distinct_links, from_keys, link_keys
from spcoef._base.threads import reporting
from spcoef._engine.blocks.stages import Stage

from .layout import Place
from .writing import Draft, drafting, load, run, save

BLOCK_ENTRIES = 4_000_000
# One link end in so many is kept to choose the row blocks.
_SAMPLING = 1024
# Ids serve as row numbers unless that would leave this many rows for each line.
_SPARSEST_IDS = 16


@dataclass
class Converted:
    nodes: int
    links: int
    loops: int
    repeats: int
    relabelled: bool


def _ids(scratch: Place, batch: int) -> np.ndarray:
    return load(scratch / f"ends-{batch}", np.int64).reshape(2, -1)


def _add_labels(labels: Any, scratch: Place, batch: int) -> np.ndarray:
    ids = np.sort(np.concatenate([labels, _ids(scratch, batch).ravel()]))
    return ids[np.concatenate([[True], ids[1:] != ids[:-1]])]


def _sort_batch(
    scratch: Place, batch: int, labels: Any, cuts: np.ndarray, directed: bool, weighted: bool
) -> np.ndarray:
    """Sort a batch's entries by row, and return where each row block starts among them."""
    ends = _ids(scratch, batch)
    if labels is not None:
        ends = np.searchsorted(labels, ends)
    real = ends[0] != ends[1]
    weights = load(scratch / f"listed-{batch}", float)[real] if weighted else None
    ends = ends[:, real]
    if not directed:
        ends = np.hstack([ends, ends[::-1]])
        weights = None if weights is None else np.tile(weights, 2)
    keys, weights = distinct_links(link_keys(*ends), weights)
    save(scratch / f"keys-{batch}", keys)
    if weights is not None:
        save(scratch / f"weights-{batch}", weights)
    return np.searchsorted(keys, link_keys(cuts, np.zeros_like(cuts)))


def _merge_block(
    draft: Draft, block: int, spans: np.ndarray, rows: tuple[int, int], n: int, dtype: Any
) -> np.ndarray:
    def gather(name: str, kind: Any) -> np.ndarray:
        parts = (load(draft.scratch / f"{name}-{b}", kind, *span) for b, span in enumerate(spans))
        return np.concatenate([np.empty(0, kind), *parts])

    weights = gather("weights", float) if dtype is float else None
    keys, weights = distinct_links(gather("keys", np.uint64), weights)
    keys -= np.uint64(rows[0] << 32)
    return draft.add_rows(block, from_keys(keys, weights, (rows[1] - rows[0], n)), dtype)


def convert(
    batches: Iterable[tuple[np.ndarray, np.ndarray | None]],
    place: Place,
    *,
    directed: bool,
    weighted: bool,
    relabel: bool,
    overwrite: bool,
) -> Converted:
    """Store batches of links, each an int64 array of shape (2, k) with its weights."""
    with drafting(place, overwrite) as draft:
        scratch, generator = draft.scratch, np.random.default_rng(0)
        samples: list[np.ndarray] = []
        lines = loops = least = n = 0
        with reporting("reading batches", 0) as advance:
            for ends, weights in batches:
                save(scratch / f"ends-{len(samples)}", ends)
                if weights is not None:
                    save(scratch / f"listed-{len(samples)}", weights)
                sources = ends[0] if directed else ends.ravel()
                samples.append(generator.choice(sources, len(sources) // _SAMPLING))
                lines, loops = lines + ends.shape[1], loops + int((ends[0] == ends[1]).sum())
                least, n = min(least, int(ends.min())), max(n, int(ends.max()) + 1)
                advance(1)
        if not lines:
            raise ValueError("the edge lists hold no links")
        sample = np.sort(np.concatenate(samples))

        labels, found = None, Stage("labels", [], draft.id)
        known: Any = None
        if relabel or least < 0 or n > min(MAX_INDEX, max(_SPARSEST_IDS * lines, 2**20)):
            known = np.empty(0, np.int64)
            for batch in range(len(samples)):
                known = found.add(batch, _add_labels, known, scratch, batch)
            (labels,) = found.compute([len(samples) - 1])
            n, sample = len(labels), np.searchsorted(labels, sample)
            if n > MAX_INDEX:
                raise ValueError(f"a store can have at most {MAX_INDEX:,} nodes, not {n:,}")
            save(scratch / "labels", labels)
        step = max(1, BLOCK_ENTRIES // _SAMPLING)
        cuts = np.unique(np.concatenate([[0, n], sample[step::step]]))

        shared = Stage("load-labels", [], draft.id)
        known = None if labels is None else shared.add(0, load, scratch / "labels", np.int64)
        stage = Stage("sort-batch", [shared])
        for batch in range(len(samples)):
            stage.add(batch, _sort_batch, scratch, batch, known, cuts, directed, weighted)
        starts = np.array(run(stage))

        dtype = float if weighted else np.int8
        stage = Stage("merge-block", [], draft.id)
        for i in range(len(cuts) - 1):
            rows = int(cuts[i]), int(cuts[i + 1])
            stage.add(i, _merge_block, draft, i, starts[:, i : i + 2], rows, n, dtype)
        sizes = run(stage)
        draft.publish(sizes, n, dtype, labels, directed=directed)
    links = sum(int(block.sum(dtype=np.int64)) for block in sizes) // (1 if directed else 2)
    return Converted(n, links, loops, lines - loops - links, labels is not None)
