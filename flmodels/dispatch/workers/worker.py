"""The process in which solvers run. It takes jobs until its parent ends."""

import threading
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from flmodels.core.arrays import Floats
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.workers.child import OUT_OF_MEMORY, Parent


def main(scratch: str) -> None:
    parent = Parent(scratch)
    asking = threading.Lock()

    def ask_parent(values: Floats) -> Rows:
        """A user's `separate` runs there, beside their model."""
        with asking:
            parent.send("separate", values)
            return parent.next_job()

    while True:
        if isinstance(message := parent.next_job(), str):
            # A job for this backend is to come. If the import fails, that job says why.
            with suppress(Exception):
                _backend(message)
            continue
        job, separates = message
        try:
            task = getattr(_backend(job.backend), job.task)
            job = replace(job, separate=ask_parent if separates else None)
            reply = "done", task(job, lambda answer: parent.send("progress", answer))
        except MemoryError:
            reply = "error", OUT_OF_MEMORY
        except Exception as error:
            reply = "error", str(error) or type(error).__name__
        parent.send(*reply)


def _backend(name: str) -> ModuleType:
    return import_module(f"flmodels.dispatch.backends.{name}")
