"""How the time and memory of `flmodels conflicts` grow with a generated European day."""

import tempfile
from pathlib import Path

from measure import conclude, flmodels, row, start_table

SIZES = (2_200, 5_500, 11_000, 22_000)
WINDOWS = (0, 3)
REPEATS = 3


def main() -> None:
    flmodels("conflicts", "france")  # compiles the loops; a tiny day needs none
    floor = min((flmodels("conflicts", "crossing") for _ in range(REPEATS)), key=lambda run: run.seconds)
    start_table("flights", "window", "pairs", "seconds", "peak MB")
    row(6, 0, floor.output["pairs"], f"{floor.seconds:.1f}", round(floor.peak_mb))
    largest = []
    with tempfile.TemporaryDirectory() as scratch:
        for flights in SIZES:
            day = Path(scratch, str(flights))
            flmodels("generate", "europe", "--flights", flights, "--seed", 1, "--out", day)
            for window in WINDOWS:
                command = ("conflicts", day, "--window", window, "--out", Path(scratch, "pairs.csv"))
                runs = sorted((flmodels(*command) for _ in range(REPEATS)), key=lambda run: run.seconds)
                median = runs[REPEATS // 2]
                row(flights, window, median.output["pairs"], f"{median.seconds:.1f}", round(median.peak_mb))
                largest += runs if flights == SIZES[-1] else []
    conclude(
        {
            "22,000 flights in 20 s or less": all(run.seconds <= 20 for run in largest),
            "under 2 GB": all(run.peak_mb < 2000 for run in largest),
        }
    )


if __name__ == "__main__":
    main()
