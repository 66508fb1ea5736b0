import signal

import pytest

import flmodels.problems
from flmodels.commands import exporting, solving
from flmodels.commands.posing import pose

_POSED = {}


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


@pytest.fixture
def posed_once(monkeypatch):
    """For tests that take the same tiny days through every method and solver, where posing costs the most."""

    def remembered(entry, instance, colours, parameters):
        key = entry.name, instance, colours, repr(parameters)
        if key not in _POSED:
            _POSED[key] = pose(entry, instance, colours, parameters)
        return _POSED[key]

    for command in (solving, exporting):
        monkeypatch.setattr(command, "pose", remembered)
