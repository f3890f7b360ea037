"""Solved results, kept on disk or in Redis.

A `Task` is one result's key and how to solve it. `Results` looks tasks up in the `shared_store`
and notes which are missing; `solved` leaves those out of a list. `Drawings` keeps whole views,
and the `capture_store` the last few captures that were uploaded.
"""

from dab_app.cache.drawings import Drawing, Drawings
from dab_app.cache.results import Results, Task, solved, sweep_task, task_key
from dab_app.cache.stores import Store, shared_store
from dab_app.cache.uploads import capture_store

__all__ = [
    "Drawing",
    "Drawings",
    "Results",
    "Store",
    "Task",
    "capture_store",
    "shared_store",
    "solved",
    "sweep_task",
    "task_key",
]
