"""How an `auto` that has a solver uses its cores: this thread works with the solver, and the others search."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from flmodels.core.options import Options

_MOST_HELPERS = 7


@contextmanager
def searching_meanwhile(options: Options, search: Callable[[], None], over: threading.Event) -> Iterator[int]:
    """Run `search` on each spare core until the block ends and sets `over`. Gives the number of those."""
    helpers = min(options.thread_count() - 1, _MOST_HELPERS)
    pool = ThreadPoolExecutor(max(1, helpers))
    try:
        searches = [pool.submit(search) for _ in range(helpers)]
        yield helpers
    finally:
        over.set()
        # A run that is halted does not wait for a helper, which may be compiling.
        pool.shutdown(wait=False)
    for helper in searches:
        helper.result()
