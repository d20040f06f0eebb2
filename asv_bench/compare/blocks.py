"""Eight row blocks on Dask's threads, beside the same call in memory."""

import dask

import spcoef

from ..benchmarks.blocks import row_blocks
from .harness import agree, available, load, race, table


def _measure(case):
    name, function, level = case.split(", ")
    A, function = load(name), getattr(spcoef, function)
    lazy = row_blocks(A, 8)
    return race(
        lambda: function(A, level=level),
        lambda: dask.compute(function(lazy, level=level, blocks=8))[0],
        check=lambda memory, blocks: agree(memory.to_frame(), blocks.to_frame()),
    )


def main():
    calls = "coefficients, node", "census, edge"
    cases = [f"{name}, {call}" for name in available("gowalla", "twitter") for call in calls]
    table("Eight row blocks", ["Dask"], cases, _measure, ours="in memory")
