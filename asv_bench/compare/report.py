"""The whole of ``spcoef report``, in a new process, on networks of about 100,000 edges."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import scipy.sparse as sp

from spcoef import generators

from ..benchmarks.graphs import DATA
from .harness import heading, row


def _seconds(*arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "spcoef", "report", "--seed", "0", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    heading("A report, from the start of Python to the page", "graph", "time", "page")
    with tempfile.TemporaryDirectory() as folder:
        sparse, page = Path(folder, "scale-free.npz"), Path(folder, "report.html")
        sp.save_npz(sparse, generators.preferential_attachment(50_000, 2, rng=0))
        files = {
            DATA / "undirected" / "ego_social.tsv.gz": [],
            DATA / "directed" / "wiki-Vote.tsv.gz": ["--directed"],
            sparse: [],
        }
        for path in filter(Path.exists, files):
            # The first run may have to fill the compile cache.
            best = min(_seconds(path, *files[path], "-o", page) for _ in range(2))
            row(path.name.split(".")[0], f"{best:.1f} s", f"{page.stat().st_size / 1e6:.1f} MB")
