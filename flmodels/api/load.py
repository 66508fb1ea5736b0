"""The functions `load` and `load_plan`."""

from typing import Unpack

from flmodels.api.keywords import with_keywords
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import ReadingKeywords, reading_with
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.readers.plans import PlanSource, read_plan


@with_keywords
def load(source: Source, *, colours: int | None = None, **reading: Unpack[ReadingKeywords]) -> Instance:
    """Load a day of traffic.

    What was changed, estimated or left out is logged as one warning, and is kept in `Instance.notes`.

    Parameters
    ----------
    source : str, path, DataFrame, graph or Instance
        The name of a bundled instance; an instance as a folder, zip file or workbook; a DIMACS or NetworkX graph; or
        one file or DataFrame of traffic. The traffic may be SO6, trajectory points, OpenSky's state vectors, a
        schedule, or Eurocontrol's R&D archive.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        The day, validated and complete.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> len(fl.load("wheel"))
    6
    """
    return read_instance(source, colours)


def load_plan(
    source: PlanSource, instance: Instance | None = None, *, decimal: str | None = None, encoding: str | None = None
) -> Plan:
    """Load a plan.

    Parameters
    ----------
    source : path, DataFrame or Plan
        A table with the columns `flight` and `level`, as CSV, a workbook, Parquet or a DataFrame.
    instance : Instance, optional
        If an instance is given, every flight of the plan must be in it.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the file is ambiguous.
    encoding : str, optional
        The encoding of text that is not Unicode, such as cp1250.

    Returns
    -------
    Plan
        The plan.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> path = fl.save(fl.Plan({"A": 350}), "plan.csv")
    >>> fl.load_plan(path).levels["A"]
    350
    """
    with reading_with(decimal=decimal, encoding=encoding):
        return read_plan(source, instance)
