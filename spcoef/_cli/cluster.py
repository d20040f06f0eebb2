"""A client that shows the progress of whatever a command computes or keeps on the cluster."""

import contextlib
import sys
from typing import Any

import distributed


class ClientWithBar(distributed.Client):
    """Dask keeps results on a cluster only if its scheduler is a client's own ``get``."""

    def _show(self, futures: Any) -> None:
        with contextlib.redirect_stdout(sys.stderr):
            distributed.progress(futures, notebook=False)
            print()

    def get(self, dsk: Any, keys: Any, sync: bool = True, **options: Any) -> Any:  # type: ignore[override]
        self._show(futures := super().get(dsk, keys, sync=False, **options))
        return self.gather(futures) if sync else futures

    def persist(self, *arguments: Any, **options: Any) -> Any:
        self._show(kept := super().persist(*arguments, **options))
        return kept
