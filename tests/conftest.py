import os
import shutil
import signal

import pytest

import flmodels.problems
from flmodels.run import case
from flmodels.run.case import load_problem

_LOADED = {}


def pytest_collection_modifyitems(items):
    for item in items:
        quick = item.get_closest_marker("quick_on")
        if quick and not any(part in item.callspec.id for part in quick.args):
            item.add_marker(pytest.mark.slow)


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
def loaded_once(monkeypatch):
    """For tests that take the same tiny days through every method and solver, where loading costs the most."""

    def remembered(asked):
        key = asked.entry.name, asked.source, asked.colours, repr(asked.parameters)
        if key not in _LOADED:
            _LOADED[key] = load_problem(asked)
        return _LOADED[key]

    monkeypatch.setattr(case, "load_problem", remembered)


@pytest.fixture
def browser(tmp_path):
    from selenium import webdriver

    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    as_root = ["no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*flags.split(), "disable-sync", "disable-dev-shm-usage", f"user-data-dir={tmp_path}", *as_root):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened
