"""The progress display."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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

    clock = TextColumn(f"{{task.elapsed:.0f}} of {time_limit:g} s")
    doing = TextColumn("{task.description}", markup=False)
    with Progress(
        SpinnerColumn(),
        clock,
        doing,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task("", total=None)
        yield lambda text: display.update(task, description=text)
