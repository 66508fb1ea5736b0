"""Whether two pieces of trajectory meet, and what that weighs under the triangular law.

Piece k of a track joins its points k and k + 1. It stands for its chord, which at 5 NM is closer to another by
millimetres, and never further away.
"""

import math
from typing import NamedTuple

from flmodels.airspace.fourd.nominal import ALTITUDE, IN_HOLE, MILES, TIME
from flmodels.airspace.pieces import SEPARATION_NM
from flmodels.core.arrays import Floats
from flmodels.core.jit import kernel

SEPARATION_FT = 1_000.0


class Rule(NamedTuple):
    error_s: float  # t_ε
    step_s: float  # t_s
    interp_s: float  # t_interp where points are compared, and 0 for pieces
    floor_ft: float


@kernel
def reach(rule: Rule) -> float:
    """Pieces that begin further apart in time than this weigh nothing."""
    return 2 * rule.error_s + (0.0 if rule.interp_s else rule.step_s)


@kernel
def weight(rule: Rule, apart_s: float) -> float:
    """Equation (1) in closed form, for two pieces that meet and begin so far apart in time."""
    gap = max(0.0, abs(apart_s) - (0.0 if rule.interp_s else rule.step_s))
    if gap >= 2 * rule.error_s:
        return 1.0 if gap == 0 else 0.0
    u = gap / rule.error_s
    return (2 / 3 - u * u + u * u * u / 2 if u <= 1 else (2 - u) * (2 - u) * (2 - u) / 6) * 60 / rule.error_s


@kernel
def cut(track: Floats, rule: Rule) -> None:
    """Set MILES to each piece's half length, or to −1 where it does not count."""
    for k in range(len(track) - 1):
        squared = 0.0
        for axis in range(3):
            squared += (track[k + 1, axis] - track[k, axis]) ** 2
        counts = max(track[k, ALTITUDE], track[k + 1, ALTITUDE]) >= rule.floor_ft
        in_hole = track[k, IN_HOLE] * track[k + 1, IN_HOLE] > 0
        last_point_again = 0 < k == len(track) - 2 and not rule.interp_s
        track[k, MILES] = math.sqrt(squared) / 2 if counts and not in_hole and not last_point_again else -1.0


@kernel
def meet(a: Floats, i: int, b: Floats, j: int, rule: Rule) -> bool:
    """For piece i of the cut track a, and piece j of b, at whatever times."""
    middles = 0.0
    for axis in range(3):
        middles += (a[i, axis] + a[i + 1, axis] - b[j, axis] - b[j + 1, axis]) ** 2 / 4
    if middles >= (SEPARATION_NM + a[i, MILES] + b[j, MILES]) ** 2:
        return False
    if rule.interp_s:
        return _points_meet(a, i, b, j, rule)
    feet = (a[i, ALTITUDE] + a[i + 1, ALTITUDE] - b[j, ALTITUDE] - b[j + 1, ALTITUDE]) / 2
    if middles < SEPARATION_NM**2 and abs(feet) < SEPARATION_FT:
        return True
    least, most = time_differences(a, i, b, j)
    return least <= most


@kernel
def _points_meet(a: Floats, i: int, b: Floats, j: int, rule: Rule) -> bool:
    """Figure 13: the two sample points, and then both flights at each t_interp after them."""
    lasts_a, lasts_b = a[i + 1, TIME] - a[i, TIME], b[j + 1, TIME] - b[j, TIME]
    for k in range(int(min(lasts_a, lasts_b) / rule.interp_s + 1e-9) + 1):
        s, u = k * rule.interp_s / max(lasts_a, 1e-9), k * rule.interp_s / max(lasts_b, 1e-9)
        squared = 0.0
        for axis in range(3):
            p, q = a[i, axis] + s * (a[i + 1, axis] - a[i, axis]), b[j, axis] + u * (b[j + 1, axis] - b[j, axis])
            squared += (p - q) ** 2
        feet_a = a[i, ALTITUDE] + s * (a[i + 1, ALTITUDE] - a[i, ALTITUDE])
        feet_b = b[j, ALTITUDE] + u * (b[j + 1, ALTITUDE] - b[j, ALTITUDE])
        if squared < SEPARATION_NM**2 and abs(feet_a - feet_b) < SEPARATION_FT and min(feet_a, feet_b) >= rule.floor_ft:
            return True
    return False


@kernel
def time_differences(a: Floats, i: int, b: Floats, j: int) -> tuple[float, float]:
    """The least and the greatest time into piece i less time into piece j, over their points that are too close.

    At the shares s and u of the pieces, being within 5 NM is an ellipse, and within 1,000 ft a strip. The time
    difference is linear, so its extremes lie on a side of the unit square or of the strip, or where its contours
    touch the ellipse. No such point gives (inf, −inf).
    """
    least, most = math.inf, -math.inf
    above = a[i, ALTITUDE] - b[j, ALTITUDE]
    rise_a, rise_b = a[i + 1, ALTITUDE] - a[i, ALTITUDE], b[j + 1, ALTITUDE] - b[j, ALTITUDE]
    # Exactly 1,000 ft is separation. Past this test, the strip's sides may count as part of it.
    lowest, highest = above + min(0.0, rise_a) - max(0.0, rise_b), above + max(0.0, rise_a) - min(0.0, rise_b)
    if lowest >= SEPARATION_FT or highest <= -SEPARATION_FT:
        return least, most
    aa = ab = bb = da = db = 0.0
    excess = -(SEPARATION_NM**2)
    for axis in range(3):
        d, p, q = a[i, axis] - b[j, axis], a[i + 1, axis] - a[i, axis], b[j + 1, axis] - b[j, axis]
        aa, ab, bb, da, db, excess = (aa + p * p, ab + p * q, bb + q * q, da + d * p, db + d * q, excess + d * d)
    lasts_a, lasts_b = a[i + 1, TIME] - a[i, TIME], b[j + 1, TIME] - b[j, TIME]

    steepness = rise_a * rise_a + rise_b * rise_b
    for side in range(6 if steepness else 4):
        # The side is (s, u) + λ (ds, du), and the other limits hold from λ = low to high.
        if side < 4:
            s, u, ds, du = (float(side), 0.0, 0.0, 1.0) if side < 2 else (0.0, side - 2.0, 1.0, 0.0)
            feet = above + s * rise_a - u * rise_b
            low, high = _within(feet, ds * rise_a - du * rise_b, -SEPARATION_FT, SEPARATION_FT, 0.0, 1.0)
        else:
            way = ((SEPARATION_FT if side == 4 else -SEPARATION_FT) - above) / steepness
            s, u, ds, du = way * rise_a, -way * rise_b, rise_b, rise_a
            low, high = _within(s, ds, 0.0, 1.0, -math.inf, math.inf)
            low, high = _within(u, du, 0.0, 1.0, low, high)
        square = aa * ds * ds - 2 * ab * ds * du + bb * du * du
        linear = ds * (da + aa * s - ab * u) + du * (bb * u - db - ab * s)
        constant = excess + s * (2 * da + aa * s - 2 * ab * u) + u * (bb * u - 2 * db)
        if square > 1e-14 * (ds * ds + du * du):
            if linear * linear <= square * constant:
                continue
            root = math.sqrt(linear * linear - square * constant)
            low, high = max(low, (-linear - root) / square), min(high, (-linear + root) / square)
        elif constant >= 0:
            continue
        if low <= high:
            for at in (low, high):
                difference = (s + at * ds) * lasts_a - (u + at * du) * lasts_b
                least, most = min(least, difference), max(most, difference)

    # Parallel pieces give no ellipse, and the sides have settled that.
    determinant = aa * bb - ab * ab
    if determinant > 1e-12 * aa * bb + 1e-18:
        centre_s, centre_u = (ab * db - bb * da) / determinant, (aa * db - ab * da) / determinant
        depth = -(excess + da * centre_s - db * centre_u)
        way_s, way_u = bb * lasts_a - ab * lasts_b, ab * lasts_a - aa * lasts_b
        if depth > 0:
            far = math.sqrt(depth / (determinant * (way_s * lasts_a - way_u * lasts_b)))
            for at in (-far, far):
                s, u = centre_s + at * way_s, centre_u + at * way_u
                if 0 <= s <= 1 and 0 <= u <= 1 and abs(above + s * rise_a - u * rise_b) <= SEPARATION_FT:
                    least, most = min(least, s * lasts_a - u * lasts_b), max(most, s * lasts_a - u * lasts_b)
    return least, most


@kernel
def _within(value: float, slope: float, least: float, most: float, low: float, high: float) -> tuple[float, float]:
    """The part of [low, high] in which value + λ · slope is from least to most."""
    if slope == 0:
        return (low, high) if least <= value <= most else (1.0, 0.0)
    one, other = (least - value) / slope, (most - value) / slope
    return max(low, min(one, other)), min(high, max(one, other))
