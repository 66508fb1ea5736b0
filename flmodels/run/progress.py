"""What the user sees while runs go on."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flmodels.core import clock


def is_shown(wanted: bool | None) -> bool:
    """By default only a terminal gets progress."""
    return sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted


@contextmanager
def progress_display(time_limit: float, wanted: bool | None) -> Iterator[Callable[[str], None]]:
    """One line on standard error that goes when the work is done."""
    if not is_shown(wanted):
        yield lambda text: None
        return

    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn

    elapsed = TextColumn(f"{{task.elapsed:.0f}} of {time_limit:g} s")
    doing = TextColumn("{task.description}", markup=False)
    with Progress(
        SpinnerColumn(),
        elapsed,
        doing,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        get_time=clock.now,
    ) as display:
        task = display.add_task("", total=None)
        yield lambda text: display.update(task, description=text)


@contextmanager
def said_once(said: set[str], label: str = "") -> Iterator[None]:
    """For a command that solves many times: show only the warnings that are not in `said` yet, after a label."""
    logger = logging.getLogger("flmodels")

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        record.msg, record.args = label + record.getMessage(), ()
        return new

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)
