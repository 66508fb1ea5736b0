"""The commands on instances."""

from typing import Any

from flmodels.cli import flags, printing
from flmodels.cli.command import Command
from flmodels.cli.flags import Flag, argument, switch
from flmodels.cli.keywords import PLUGIN, reading_flags
from flmodels.cli.printing import Given
from flmodels.cli.values import flight_level, numbers
from flmodels.core.wording import count


def _show_pairs(pairs: Any, given: Given) -> None:
    out = given.get("out")
    text = count(len(pairs), "pair") + (f", written to {out}" if out else "; --out FILE writes them")
    printing.show(given, {"pairs": len(pairs), "window": given["window"], "out": out}, text)


_SEED = Flag("seed", "S", "For the random choices.", int, 0)
_WINDOW = Flag("window", "MIN", "Flights conflict if they pass within so many minutes.", float, 0.0)
COMMANDS = (
    Command(
        "list",
        "List problems, methods, solvers and bundled instances.",
        [PLUGIN],
        lambda found, given: printing.show(given, found, printing.listing(found)),
    ),
    Command(
        "library robust-easy",
        "List the benchmark library's sets, or the entries of one set.",
        [argument("set", "SET", "Such as robust-easy, or the name of one entry.", default=None)],
        lambda found, given: printing.show(given, found, printing.library(found)),
    ),
    Command(
        "info france",
        "Describe an instance and its conflict graph.",
        [flags.INSTANCE, _WINDOW, flags.COLOURS, *reading_flags()],
        lambda facts, given: printing.show(given, facts, printing.description(facts)),
    ),
    Command(
        "convert france --start 06:00 --end 09:00 --out morning",
        "Write any source as an instance folder, whole or filtered.",
        [
            flags.INSTANCE,
            *flags.INSTANCE_OUT,
            Flag("day", "DATE", "Keep the flights that leave on this date, such as 2024-01-31."),
            Flag("start", "TIME", "In UTC: 06:00, or a date and time.", spellings=("--start", "--from")),
            Flag("end", "TIME", "As --start.", spellings=("--end", "--to")),
            Flag("region", "S,W,N,E", "South, west, north and east, in degrees.", read=numbers),
            Flag("min_level", "FL", "The lowest requested level.", read=flight_level),
            Flag("max_level", "FL", "The highest requested level.", read=flight_level),
            switch("clip", "Cut the tracks to that time and region."),
            flags.COLOURS,
            *reading_flags(),
        ],
        printing.show_instance,
    ),
    Command(
        "generate france --flights 200 --out day",
        "Write a synthetic day of traffic, with an airway network.",
        [
            argument("region", "REGION", "france, france-airspace, europe, france-airways or europe-airways."),
            *flags.INSTANCE_OUT,
            Flag("flights", "N", "How many flights.  [default: as in the papers]", int),
            _SEED,
        ],
        printing.show_instance,
    ),
    Command(
        "densify france --by 25 --out denser",
        "Write a denser day, with copies of its flights at other times.",
        [
            flags.INSTANCE,
            *flags.INSTANCE_OUT,
            Flag("by", "PERCENT", "How many more flights.", float, 25),
            _SEED,
            *reading_flags(),
        ],
        printing.show_instance,
    ),
    Command(
        "network crossing --out routed",
        "Write an instance with a network: real airways, or generated ones.",
        [
            flags.INSTANCE,
            *flags.INSTANCE_OUT,
            Flag("airways", "FILE", "X-Plane's awy.dat, or a table of airways.  [default: generated]"),
            Flag("waypoints", "FILE", "The waypoints of that table.  [default: waypoints.csv beside it]"),
            Flag("min_level", "FL", "Leave out the airways that end below this level.", read=flight_level),
            Flag("max_level", "FL", "Leave out the airways that begin above this level.", read=flight_level),
            *reading_flags(),
        ],
        printing.show_instance,
    ),
    Command(
        "conflicts crossing --window 3 --out conflicts.csv",
        "Find every pair that meets in cruise, at any level.",
        [
            flags.INSTANCE,
            Flag("out", "FILE", "The conflicts.csv to write."),
            _WINDOW,
            flags.COLOURS,
            *reading_flags(),
        ],
        _show_pairs,
    ),
)
