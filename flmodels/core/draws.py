"""Random numbers for compiled loops. The state is the caller's, so runs in threads do not mix."""

import numpy as np

from flmodels.core.jit import kernel


def new_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, 1).astype(np.uint64)


@kernel
def draw(state: np.ndarray) -> float:
    """A uniform number from 0 up to 1, by xorshift64*."""
    x = state[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    state[0] = x
    return float((x * np.uint64(2685821657736338717)) >> np.uint64(11)) / 2.0**53
