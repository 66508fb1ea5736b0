"""Usual values and their limits. This imports no library, so that `flmodels --help` can show them quickly."""

from flmodels.core.errors import require_number

LOWEST_FT, HIGHEST_FT = -2_000.0, 60_000.0
USUAL_ROUTES, USUAL_OVERLAP = 3, 0.6
USUAL_FLOOR = 100
USUAL_STEP_S, LONGEST_STEP_S = 20, 120
MOST_WAYPOINTS = 20
LONGEST_SHIFT_MIN = 1_440


def check_sampling(floor: int, step_s: int) -> None:
    require_number("floor, a flight level such as 100,", floor, 0, int(HIGHEST_FT / 100), whole=True)
    require_number("step_s", step_s, 1, LONGEST_STEP_S, whole=True)
