import signal

import pytest

import flmodels.problems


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
