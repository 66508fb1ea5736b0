"""The paper's Tables 1 and 2, and what it leaves open."""

from dataclasses import dataclass

from flmodels.airspace.defaults import LONGEST_SHIFT_MIN, MOST_WAYPOINTS, USUAL_FLOOR, USUAL_STEP_S, check_sampling
from flmodels.core import parameters as common
from flmodels.core.errors import LARGEST_SEED, InputError
from flmodels.core.parameters import parameter

WIDEST_UNCERTAINTY = 120


@dataclass(frozen=True, kw_only=True)
class Parameters(common.Parameters):
    uncertainty: float = parameter(
        2.0, "MIN", "The width of the interval of time errors, in minutes (2 t_ε in the paper).", 0, WIDEST_UNCERTAINTY
    )
    floor: int = parameter(USUAL_FLOOR, "FL", "Interaction below this flight level is ignored.")
    detect: str = parameter(
        "pieces",
        "pieces|points",
        "How interaction is detected: between whole pieces of tracks, or only between sampled points, as in the paper.",
    )
    step_s: int = parameter(USUAL_STEP_S, "SEC", "The duration of one piece of a trajectory, in seconds (t_s).")
    interp_s: float = parameter(5.0, None, "The time between interpolated points, in seconds (t_interp).", 0.1, 120)

    max_shift: int = 2
    max_delay: float = parameter(60.0, "MIN", "The maximum delay, in minutes (δ_d).", 0, LONGEST_SHIFT_MIN)
    max_advance: float = parameter(
        60.0, "MIN", "The maximum time that a flight may depart early, in minutes (−δ_a).", 0, LONGEST_SHIFT_MIN
    )
    delay_step_s: int = parameter(
        20, "SEC", "Every shift of a departure time is a multiple of this number of seconds (δ_s).", 1, 3_600
    )
    max_extension: float = parameter(
        0.2, "SHARE", "The maximum extra length of a route, as a share of its length (d).", 0, 1
    )
    waypoints: int = parameter(3, "M", "The maximum number of virtual waypoints of a flight.", 0, MOST_WAYPOINTS)
    box_width: float = parameter(
        0.1,
        "SHARE",
        "How far a waypoint may lie to each side of the route, as a share of the route's length (a).",
        0,
        1,
    )
    box_length: float = parameter(
        0.1, "SHARE", "How far a waypoint may move along the route in each direction, as a share of its length (b).", 0
    )

    menu: int = parameter(6, "N", "The number of options for each flight, in the method 'options'.", 1, 1_000)
    menu_seed: int = parameter(0, "N", "The random seed that generates the options of the menu.", 0, LARGEST_SEED)

    p_route: float = parameter(
        1 / 3, None, "In the method hybrid, the probability that a move changes the route (P_w).", 0, 1
    )
    p_level: float = parameter(
        1 / 3, None, "In the method hybrid, the probability that a move changes the level (P_FL).", 0, 1
    )
    iterations: int = parameter(
        200, None, "In the method hybrid, the number of iterations at each temperature (N_I).", 1, 10**9
    )
    local_iterations: int = parameter(
        5, None, "In the method hybrid, the number of steps of a local search (N_Loc).", 0, 1_000
    )
    cooling: float = parameter(
        0.99, None, "In the method hybrid, the factor from one temperature to the next (β).", 0, 1
    )
    final_temperature: float = parameter(
        1 / 500, None, "In the method hybrid, the final temperature as a share of the initial one.", 0, 1
    )
    first_acceptance: float = parameter(
        0.3, None, "In the method hybrid, the initial probability of accepting a worse plan (τ₀).", 0, 1
    )
    p_anneal_min: float = parameter(
        0.8, None, "In the method hybrid, the initial probability of an annealing step.", 0, 1
    )
    p_anneal_max: float = parameter(
        0.9, None, "In the method hybrid, the final probability of an annealing step.", 0, 1
    )
    p_local_min: float = parameter(0.4, None, "In the method hybrid, the initial probability of a local search.", 0, 1)
    p_local_max: float = parameter(0.6, None, "In the method hybrid, the final probability of a local search.", 0, 1)
    threshold: float = parameter(
        0.0, None, "In the method hybrid, flights with at least this interaction are moved first (Φ_τ).", 0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_sampling(self.floor, self.step_s)
        if self.waypoints and self.box_length >= (most := 1 / (2 * (self.waypoints + 1))):
            raise InputError(
                f"the boxes of the waypoints overlap: with waypoints {self.waypoints:g}, box_length must be below"
                f" 1 / (2 (waypoints + 1)) = {most:.4g}, and it is {self.box_length:g}"
            )
        if self.p_route + self.p_level > 1 + 1e-9:
            raise InputError(
                "p_route and p_level add up to more than 1; the rest is the probability of a shift in time"
            )
        for kind in ("anneal", "local"):
            if getattr(self, f"p_{kind}_min") > getattr(self, f"p_{kind}_max"):
                raise InputError(f"p_{kind}_min is above p_{kind}_max")
        for name in ("cooling", "final_temperature", "first_acceptance"):
            if getattr(self, name) in (0, 1):
                raise InputError(f"{name} must lie strictly between 0 and 1")


class Keywords(common.Keywords, total=False):
    uncertainty: float
    floor: int
    detect: str
    step_s: int
    interp_s: float
    max_delay: float
    max_advance: float
    delay_step_s: int
    max_extension: float
    waypoints: int
    box_width: float
    box_length: float
    menu: int
    menu_seed: int
    p_route: float
    p_level: float
    iterations: int
    local_iterations: int
    cooling: float
    final_temperature: float
    first_acceptance: float
    p_anneal_min: float
    p_anneal_max: float
    p_local_min: float
    p_local_max: float
    threshold: float
