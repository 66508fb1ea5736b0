"""Keep apart things that share a name."""

from collections.abc import Iterable


def numbered(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The first of each name keeps it, unless it is `taken`. The others become NAME_2, NAME_3 and so on."""
    names, used = list(names), set(taken)
    given, turns, distinct = set(names), dict[str, int](), []
    for name in names:
        own = name
        while own in used or (own != name and own in given):
            turns[name] = turns.get(name, 1) + 1
            own = f"{name}_{turns[name]}"
        used.add(own)
        distinct.append(own)
    return distinct
