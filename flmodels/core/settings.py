"""What the user chose for a run."""

import os
from dataclasses import dataclass, field
from typing import Any

from flmodels.core.errors import require_number, require_seed
from flmodels.core.tuning import Tuning


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`threads` and `seed` are None where the user did not ask, so that only a request can go unmet."""

    time_limit: float = 60.0
    solver: str | None = None
    gap: float = 0.0
    threads: int | None = None
    seed: int | None = None
    moves: int | None = None  # a search makes just so many, so that it can be repeated
    reduce: bool = False
    warm_start: Any = None  # a plan, where to read one, or "auto"
    log: bool = False
    tuning: Tuning = field(default_factory=Tuning)

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, 0, 10**9)
        require_number("gap", self.gap, 0, 1)
        if self.threads is not None:
            require_number("threads", self.threads, 1, 1024, whole=True)
        if self.seed is not None:
            require_seed("seed", self.seed)
        if self.moves is not None:
            require_number("moves", self.moves, 0, 10**15, whole=True)
        for name in ("threads", "seed", "moves"):
            if (whole := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(whole))

    def thread_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or cores or 1
