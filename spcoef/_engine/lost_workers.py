"""Free the tasks whose worker has gone.

Dask runs such a task elsewhere only if some worker is running at that moment. If all have died or
are paused, it waits for the old address, which a restarted worker never has.
"""

import weakref
from typing import Any

from distributed import SchedulerPlugin

_PREPARED = weakref.WeakSet[Any]()


class FreeTasks(SchedulerPlugin):
    """It drops only preferences that no worker can meet, so it changes no other placement."""

    name, idempotent = "spcoef-free-tasks", True

    def add_worker(self, scheduler: Any, worker: str, **_: Any) -> None:
        lost = {
            key: None
            for key, task in scheduler.tasks.items()
            if task.loose_restrictions
            and task.worker_restrictions
            and not any(address in scheduler.workers for address in task.worker_restrictions)
        }
        scheduler.set_restrictions(lost)

    remove_worker = add_worker


def prepare_for_pinning(client: Any) -> None:
    """Give the client's scheduler the plugin, once."""
    if client not in _PREPARED:
        client.register_plugin(FreeTasks())
        _PREPARED.add(client)
