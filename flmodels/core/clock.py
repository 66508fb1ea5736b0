"""The clock of time limits and reported times. It stands still while our loops are being compiled."""

import time

# The seconds that are left out, and when the present pause began. One value, so that no thread sees half a change.
_pauses: tuple[float, float | None] = 0.0, None


def now() -> float:
    left_out, paused_at = _pauses
    return (time.monotonic() if paused_at is None else paused_at) - left_out


def pause() -> None:
    global _pauses
    if _pauses[1] is None:
        _pauses = _pauses[0], time.monotonic()


def resume() -> None:
    global _pauses
    left_out, paused_at = _pauses
    if paused_at is not None:
        _pauses = left_out + time.monotonic() - paused_at, None
