"""Where runs go: to processes here, to a Dask cluster, or to any `concurrent.futures.Executor`."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from flmodels.core.errors import InputError, SolverError
from flmodels.core.plan import Plan
from flmodels.study.comparison.isolation import Task, run_isolated
from flmodels.study.comparison.records import LOST, Measured

Submit = Callable[[Task], Future[Any]]

_CONNECTING_S = 15


@contextmanager
def submitting(executor: Executor | None, scheduler: str | None, jobs: int) -> Iterator[Submit]:
    if executor is not None:
        yield lambda task: executor.submit(run_isolated, task)
    elif scheduler is not None:
        with _client(scheduler) as client:
            yield partial(client.get_executor(pure=False).submit, run_isolated)
    else:
        # A thread only watches over its run's process.
        stop = threading.Event()
        with ThreadPoolExecutor(jobs) as pool:
            try:
                yield lambda task: pool.submit(run_isolated, task, stop)
            finally:
                stop.set()


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install flmodels with the extra cluster") from None
    # Given no address, Dask would start a cluster of its own.
    if not scheduler.strip():
        raise InputError("the scheduler's address is empty")
    try:
        return Client(scheduler, timeout=_CONNECTING_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None


def as_they_finish(
    submit: Submit, tasks: Iterable[tuple[str, Task]], jobs: int
) -> Iterator[tuple[str, Measured, Plan | None]]:
    """Only `jobs` tasks are handed over at a time, since each carries its instance."""
    waiting, running = iter(tasks), dict[Future[Any], str]()
    try:
        while True:
            for key, task in islice(waiting, jobs - len(running)):
                running[_handed_over(submit, task)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                try:
                    measured, plan = future.result()
                except (Exception, CancelledError) as error:
                    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
                    measured, plan = Measured(status=LOST, reason=f"the executor lost the run: {cause}"), None
                yield running.pop(future), measured, plan
    finally:
        for future in running:
            future.cancel()


def _handed_over(submit: Submit, task: Task) -> Future[Any]:
    try:
        return submit(task)
    except Exception as error:
        raise SolverError(f"the executor takes no more runs ({error}); the same command resumes the study") from None
