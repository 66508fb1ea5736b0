"""Stored plans name the bundled days, so these digests must never be changed to make a test pass."""

import hashlib

import numpy as np
import pytest

import flmodels as fl
from flmodels.airspace.random_stream import RandomStream
from flmodels.formats.loader import catalogue

DIGESTS = {
    "france": "2c94ff40c7a126ed",
    "france-1377": "5e547b79557960a7",
    "france-8836": "b2f79f5267d15e73",
    "europe": "77406c81ba9a8d19",
    "europe-22427": "b65b24bf5a794b93",
    "europe-27310": "9e6a9f2ff761762f",
    "europe-32156": "42b88c0a4023fa7c",
    "france-airways": "4ad829146b6e7017",
    "europe-airways": "7d3c9f85c2078448",
}


def digest(day):
    """Of every table. Numbers count to five decimals, which is all that positions have."""
    found = hashlib.sha256()
    for name, table in sorted(day.tables.items()):
        for column, values in sorted(table.items()):
            found.update(f"{name}.{column}".encode())
            if values.dtype.kind in "if":
                found.update(np.rint(values.to_numpy(float) * 1e5).astype("<i8").tobytes())
            else:
                found.update(" ".join(values).encode())
    return found.hexdigest()[:16]


@pytest.mark.quick_on("france-1377")
@pytest.mark.parametrize("name", DIGESTS)
def test_a_bundled_day_never_changes(name, monkeypatch):
    monkeypatch.delattr(np.random, "default_rng")
    monkeypatch.delattr("airportsdata.load")
    assert digest(fl.load(name)) == DIGESTS[name]


def test_every_generated_day_has_a_digest():
    assert {name for name, folder in catalogue().items() if not (folder / "flights.csv").exists()} == set(DIGESTS)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["france", "europe", "france-airways", "europe-airways"])
def test_the_last_bit_of_a_sine_changes_no_day(name, monkeypatch):
    """Processors and mathematical libraries differ in it."""

    def inexact(function):
        def changed(*arguments):
            exact = np.asarray(function(*arguments), float)
            return np.nextafter(exact, np.where(exact.view(np.int64) % 3, -np.inf, np.inf))

        return changed

    for function in ("sin", "cos", "sinc", "arctan2", "hypot", "exp", "log1p"):
        monkeypatch.setattr(np, function, inexact(getattr(np, function)))
    assert digest(fl.load(name)) == DIGESTS[name]


@pytest.mark.skipif(np.lib.NumpyVersion(np.__version__) >= "2.5.0", reason="a later NumPy may draw other numbers")
@pytest.mark.parametrize("seed", [0, 2**70])
def test_the_stream_is_the_one_that_numpy_gave(seed):
    ours, theirs = RandomStream(seed), np.random.default_rng(seed)
    weights = np.array([3.0, 0.0, 1.0, 4.0])
    for size in (1, 0, 2, 7, 40_001):
        assert np.array_equal(ours.integers(6, size), theirs.integers(6, size=size))
        assert np.array_equal(ours.uniform(size), theirs.random(size))
        assert np.allclose(ours.normal(size), theirs.normal(size=size), rtol=0, atol=1e-11)
        # A quarter of these draws are rejected.
        assert np.array_equal(ours.integers(3 * 2**30, size), theirs.integers(3 * 2**30, size=size))
        assert np.array_equal(ours.weighted(weights, size), theirs.choice(4, size, p=weights / 8))
