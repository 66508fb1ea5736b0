import gc
import signal

import pytest

import flmodels.problems


def pytest_collection_finish():
    """Thousands of tiny solves would otherwise spend much of their time looking through the libraries for garbage."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture
def own_registry(monkeypatch):
    """What a test registers goes when it ends."""
    monkeypatch.setattr(flmodels.problems, "_registry", None)


@pytest.fixture
def ctrl_c():
    """A function that presses it. A shell starts background jobs with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)
