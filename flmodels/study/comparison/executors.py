"""Where runs go: to processes here, to a Dask cluster, or to any `concurrent.futures.Executor`."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any

from flmodels.core.errors import InputError, SolverError
from flmodels.core.plan import Plan
from flmodels.core.wording import warn
from flmodels.dispatch.workers.forking import Template
from flmodels.study.comparison.isolation import Task, run_isolated
from flmodels.study.comparison.records import LOST, Measured

Submit = Callable[[Task], Future[Any]]

_CONNECTING_S = 15
_GONE = "the scheduler or executor is no longer available; run the same command again to resume the study"


@contextmanager
def submitting(executor: Executor | None, scheduler: str | None, jobs: int) -> Iterator[Submit]:
    if executor is not None:
        yield lambda task: executor.submit(run_isolated, task)
    elif scheduler is not None:
        client = _client(scheduler)
        try:
            if not client.nthreads():
                warn("the scheduler has no workers yet; the runs wait for one")
            yield partial(client.get_executor(pure=False).submit, run_isolated)
        finally:
            _close(client)
    else:
        # A thread only watches over its run's process.
        stop = threading.Event()
        with closing(Template()) as template, ThreadPoolExecutor(jobs) as pool:
            try:
                yield lambda task: pool.submit(run_isolated, task, stop, template)
            finally:
                stop.set()
                # A thread may be waiting for it to warm up.
                template.close()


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


def _close(client: Any) -> None:
    """A client that has lost its scheduler logs a traceback as it closes, and our own error says all there is."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        client.close()
    finally:
        log.disabled = was_disabled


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
                except CancelledError:
                    raise SolverError(_GONE) from None
                except Exception as error:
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
        raise SolverError(f"{_GONE} ({error})") from None
