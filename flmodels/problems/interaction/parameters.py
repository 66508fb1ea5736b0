"""The paper's Tables 1 and 2, and what it leaves open."""

from dataclasses import dataclass

from flmodels.airspace.fourd.choices import MOST_WAYPOINTS
from flmodels.airspace.fourd.meeting import USUAL_FLOOR, Rule, check_sampling
from flmodels.airspace.fourd.nominal import USUAL_STEP_S
from flmodels.core.errors import InputError, require_number, require_seed, unknown_choice
from flmodels.core.problem import Problem
from flmodels.formats.schema import LONGEST_SHIFT_MIN

WIDEST_UNCERTAINTY = 120

_DETECTIONS = ("pieces", "points")
_CHANCES = ("p_route", "p_level", "p_anneal_min", "p_anneal_max", "p_local_min", "p_local_max")


@dataclass(frozen=True, kw_only=True)
class Parameters(Problem.Parameters):
    uncertainty: float = 2.0  # 2 t_ε, minutes
    floor: int = USUAL_FLOOR
    detect: str = "pieces"
    step_s: int = USUAL_STEP_S  # t_s
    interp_s: float = 5.0  # t_interp

    max_shift: int = 2  # l_max
    max_delay: float = 60.0  # δ_d
    max_advance: float = 60.0  # −δ_a
    delay_step_s: int = 20  # δ_s
    max_extension: float = 0.2  # d
    waypoints: int = 3  # M
    box_width: float = 0.1  # a
    box_length: float = 0.1  # b

    # Of `options`.
    menu: int = 6
    menu_seed: int = 0

    # Of `hybrid`.
    p_route: float = 1 / 3  # P_w
    p_level: float = 1 / 3  # P_FL
    iterations: int = 200  # N_I
    local_iterations: int = 5  # N_Loc
    cooling: float = 0.99  # β
    final_temperature: float = 1 / 500  # as a share of the first
    first_acceptance: float = 0.3  # τ₀
    p_anneal_min: float = 0.8
    p_anneal_max: float = 0.9
    p_local_min: float = 0.4
    p_local_max: float = 0.6
    threshold: float = 0.0  # Φ_τ

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.detect not in _DETECTIONS:
            raise unknown_choice("detect", self.detect, _DETECTIONS)
        check_sampling(self.floor, self.step_s)
        require_number("uncertainty", self.uncertainty, 0, WIDEST_UNCERTAINTY)
        require_number("interp_s", self.interp_s, 0.1, 120)
        require_number("max_delay", self.max_delay, 0, LONGEST_SHIFT_MIN)
        require_number("max_advance", self.max_advance, 0, LONGEST_SHIFT_MIN)
        require_number("delay_step_s", self.delay_step_s, 1, 3_600, whole=True)
        for name in ("max_extension", "box_width", *_CHANCES):
            require_number(name, getattr(self, name), 0, 1)
        require_number("waypoints", self.waypoints, 0, MOST_WAYPOINTS, whole=True)
        require_number("box_length", self.box_length, 0)
        if self.waypoints and self.box_length >= (most := 1 / (2 * (self.waypoints + 1))):
            raise InputError(
                f"the boxes of the waypoints overlap: with waypoints {self.waypoints:g}, box_length must be below"
                f" 1 / (2 (waypoints + 1)) = {most:.4g}, and it is {self.box_length:g}"
            )
        require_number("menu", self.menu, 1, 1_000, whole=True)
        require_seed("menu_seed", self.menu_seed)
        self._check_annealing()

    def _check_annealing(self) -> None:
        if self.p_route + self.p_level > 1 + 1e-9:
            raise InputError("p_route and p_level add up to more than 1; the rest is the chance of a shift in time")
        for kind in ("anneal", "local"):
            if getattr(self, f"p_{kind}_min") > getattr(self, f"p_{kind}_max"):
                raise InputError(f"p_{kind}_min is above p_{kind}_max")
        require_number("iterations", self.iterations, 1, 10**9, whole=True)
        require_number("local_iterations", self.local_iterations, 0, 1_000, whole=True)
        require_number("threshold", self.threshold, 0)
        for name in ("cooling", "final_temperature", "first_acceptance"):
            require_number(name, getattr(self, name), 0, 1)
            if getattr(self, name) in (0, 1):
                raise InputError(f"{name} must lie between 0 and 1, and be neither")

    @property
    def rule(self) -> Rule:
        interp_s = float(self.interp_s) if self.detect == "points" else 0.0
        return Rule(30.0 * self.uncertainty, float(self.step_s), interp_s, 100.0 * self.floor)
