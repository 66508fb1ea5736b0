import pytest

import flmodels.problems


@pytest.fixture
def own_registry(monkeypatch):
    """What a test registers goes when it ends."""
    monkeypatch.setattr(flmodels.problems, "_registry", None)
