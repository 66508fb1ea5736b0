import numpy as np
import pytest

import flmodels as fl
from flmodels.study import coastlines
from tests.support import points


def coasts_of(figure):
    found = [lines for axes in figure.axes for lines in axes.collections if lines.get_gid() == "coastlines"]
    return np.concatenate([line for lines in found for line in lines.get_segments()]) if found else None


def day_near(latitude, longitude):
    track = [(0, latitude, longitude - 2, 35_000), (1_800, latitude, longitude + 2, 35_000)]
    return fl.from_frames(trajectories=points(A=track))


# Brest, Gibraltar, and New Zealand's East Cape as seen from beyond the 180th meridian.
@pytest.mark.parametrize(
    ("middle", "cape"), [((47, -3), (-4.6, 48.4)), ((37, -4), (-5.4, 36.1)), ((-38, 181), (-181.5, -37.7))]
)
def test_a_map_has_the_coast_where_it_is(middle, cape):
    pytest.importorskip("bqplot")
    assert np.linalg.norm(coasts_of(fl.plot(day_near(*middle))) - cape, axis=1).min() < 0.5


def test_a_map_shows_the_same_region_without_the_extra(monkeypatch):
    with_coasts = fl.plot(day_near(47, -3))
    monkeypatch.setattr(coastlines, "find_spec", lambda name: None)
    monkeypatch.setattr(coastlines, "coastlines", coastlines.coastlines.__wrapped__)
    bare = fl.plot(day_near(47, -3))
    assert coasts_of(bare) is None
    assert [axes.get_xlim() for axes in bare.axes] == [axes.get_xlim() for axes in with_coasts.axes]
