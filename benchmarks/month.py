"""The time and memory of taking one day from a month of Eurocontrol's archive, and of BTS. The months are made up."""

import multiprocessing
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from measure import conclude, flmodels, row, start_table
from pyarrow import compute, csv

FLIGHTS, POINTS_A_FLIGHT, FLIGHTS_A_BATCH = 572_000, 35, 22_000
FIRST = pd.Timestamp("2021-09-01")
AIRPORTS = ["ATL", "BOS", "DEN", "DFW", "HNL", "JFK", "LAX", "MIA", "ORD", "SEA"]
OTHER_COLUMNS = 100  # as in the zipped months


def archive_times(seconds: np.ndarray) -> pa.Array:
    return compute.strftime(pa.array(int(FIRST.timestamp()) + seconds, pa.timestamp("s")), "%d-%m-%Y %H:%M:%S")


def write_archive(folder: Path) -> None:
    rng = np.random.default_rng(0)
    leaves = 60 * rng.integers(0, 30 * 1440, FLIGHTS)
    flights = {"ECTRL ID": np.arange(FLIGHTS), "FILED OFF BLOCK TIME": archive_times(leaves)}
    csv.write_csv(pa.table(flights | {"Requested FL": np.full(FLIGHTS, 360)}), folder / "Flights_20210901_20210930.csv")
    with (folder / "Flight_Points_Filed_20210901_20210930.csv").open("wb") as stream:
        for first in range(0, FLIGHTS, FLIGHTS_A_BATCH):
            flight, step = np.indices((FLIGHTS_A_BATCH, POINTS_A_FLIGHT)).reshape(2, -1)
            start = rng.uniform((38, -8), (55, 15), (FLIGHTS_A_BATCH, 2))[flight]
            points = {
                "ECTRL ID": first + flight,
                "Sequence Number": step,
                "Time Over": archive_times(leaves[first + flight] + 600 + 173 * step),
                "Flight Level": np.minimum(360, 60 * np.minimum(step, POINTS_A_FLIGHT - 1 - step)),
                "Latitude": (start[:, 0] + 0.2 * step).round(5),
                "Longitude": (start[:, 1] + 0.35 * step).round(5),
            }
            # The archive has every cell in quotes.
            options = csv.WriteOptions(include_header=first == 0, quoting_style="all_valid")
            csv.write_csv(pa.table(points), stream, options)


def write_bts(folder: Path) -> None:
    rng = np.random.default_rng(0)
    origin = rng.integers(0, len(AIRPORTS), FLIGHTS)
    flights = {
        "FlightDate": (FIRST + pd.to_timedelta(rng.integers(0, 30, FLIGHTS), "D")).strftime("%Y-%m-%d"),
        "Reporting_Airline": "QX",
        "Flight_Number_Reporting_Airline": np.arange(FLIGHTS),
        "Origin": np.take(AIRPORTS, origin),
        "Dest": np.take(AIRPORTS, origin + rng.integers(1, len(AIRPORTS), FLIGHTS), mode="wrap"),
        "CRSDepTime": 100 * rng.integers(5, 24, FLIGHTS) + rng.integers(0, 60, FLIGHTS),
        "Cancelled": (rng.random(FLIGHTS) < 0.02).astype(float),
    }
    others = {f"Other{n}": "1.00" for n in range(OTHER_COLUMNS)}
    pd.DataFrame({**flights, **others, "": ""}).to_csv(folder / "bts.csv", index=False)


def main() -> None:
    start_table("source", "MB on disk", "flights of the day", "seconds", "peak MB")
    peaks = []
    for name, write, file in (("Eurocontrol's archive", write_archive, ""), ("BTS", write_bts, "bts.csv")):
        with tempfile.TemporaryDirectory() as month, tempfile.TemporaryDirectory() as day:
            # In a process of its own, since a child's peak memory begins at its parent's.
            (writer := multiprocessing.get_context("spawn").Process(target=write, args=[Path(month)])).start()
            writer.join()
            run = flmodels("convert", Path(month, file), "--day", "2021-09-15", "--out", day)
            size = sum(path.stat().st_size for path in Path(month).iterdir()) // 10**6
            row(name, size, run.output["flights"], f"{run.seconds:.0f}", round(run.peak_mb))
            peaks.append(run.peak_mb)
    conclude({"under 2 GB": max(peaks) < 2000})


if __name__ == "__main__":
    main()
