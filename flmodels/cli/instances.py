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


_SEED = Flag("seed", "S", "The random seed.", int, 0)
_WINDOW = Flag(
    "window", "MIN", "Two flights conflict if they pass the same place within this number of minutes.", float, 0.0
)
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
        [argument("set", "SET", "The name of a set, such as robust-easy, or of one entry.", default=None)],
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
        "Convert traffic data to an instance folder, with optional filters.",
        [
            flags.INSTANCE,
            *flags.INSTANCE_OUT,
            Flag("day", "DATE", "Keep the flights that leave on this date, such as 2024-01-31."),
            Flag(
                "start",
                "TIME",
                "The start of the period to keep, in UTC: a time such as 06:00, or a date and time.",
                spellings=("--start", "--from"),
            ),
            Flag(
                "end",
                "TIME",
                "The end of the period to keep, in the same form as --start.",
                spellings=("--end", "--to"),
            ),
            Flag(
                "region",
                "S,W,N,E",
                "The region to keep: its south, west, north and east limits, in degrees.",
                read=numbers,
            ),
            Flag("min_level", "FL", "Keep the flights that request this level or a higher one.", read=flight_level),
            Flag("max_level", "FL", "Keep the flights that request this level or a lower one.", read=flight_level),
            switch("clip", "Cut each track to the selected period and region."),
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
            Flag("flights", "N", "The number of flights.  [default: as in the papers]", int),
            _SEED,
        ],
        printing.show_instance,
    ),
    Command(
        "densify france --by 25 --out denser",
        "Write a denser instance, by copying flights to other times.",
        [
            flags.INSTANCE,
            *flags.INSTANCE_OUT,
            Flag("by", "PERCENT", "The percentage of flights to add.", float, 25),
            _SEED,
            *reading_flags(),
        ],
        printing.show_instance,
    ),
    Command(
        "network crossing --out routed",
        "Add a network of real or generated airways to an instance.",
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
        "Find the pairs of flights that conflict if they share a level.",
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
