"""How large an input may be. Each size is checked before the memory for it is spent."""

import math
import os
from dataclasses import dataclass

from flmodels.core.errors import InputError

_SCALE = "FLMODELS_LIMIT_SCALE"


@dataclass(frozen=True)
class Limit:
    noun: str
    usual: int

    @property
    def most(self) -> int:
        text = os.environ.get(_SCALE) or "1"
        try:
            scale = float(text)
        except ValueError:
            scale = math.nan
        if not 0 < scale <= 1e6:
            raise InputError(f"{_SCALE} must be a number above 0, such as 2, not {text!r}")
        return round(self.usual * scale)

    def require(self, size: float, where: object, advice: str = "") -> None:
        """`size` may be only as much as has been counted so far."""
        if size > self.most:
            remedy = f"{advice}, or raise" if advice else "to continue, raise"
            raise InputError(
                f"{where}: over the limit of {self.most:,} {self.noun}; {remedy} all limits with {_SCALE}=2"
            )


FILE_BYTES = Limit("bytes in a file", 4_000_000_000)
UNPACKED_BYTES = Limit("bytes once unpacked", 4_000_000_000)
ROWS = Limit("rows", 50_000_000)
FLIGHTS = Limit("flights", 2_000_000)
PAIRS = Limit("pairs", 20_000_000)
PIECES = Limit("pieces of cruise", 60_000_000)
SAMPLES = Limit("points of 4D trajectories", 30_000_000)
EXPANSION = Limit("entries", 100_000_000)  # about 8 GB while they are sorted
OPTIONS = Limit("options", 20_000_000)
CLASHES = Limit("conflicts between two options", 100_000_000)
PATTERNS = Limit("patterns", 500_000)
PRODUCTS = Limit("variables for products", 1_000_000)
MODEL_ENTRIES = Limit("entries in a model", 50_000_000)
