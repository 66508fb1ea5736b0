"""A few seeded alternatives for each flight, and the interaction between any two of them."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, fly, is_bent
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.core.arrays import Floats, Ints
from flmodels.problems.interaction.domains import (
    EARLIEST,
    LATEST,
    LEVELS,
    LONGEST,
    Domains,
    change_of,
    least_changed,
    set_waypoint,
)
from flmodels.problems.interaction.tables import Tables

_KINDS = ("time", "level", "time", "level", "bend", "time level", "time bend", "time level bend")
_TRIES_AN_OPTION = 20


@dataclass(frozen=True)
class Menu:
    choices: Floats  # by option and flight; option 0 is the least changed
    sizes: Ints  # how many options each flight has
    change: Floats  # by option and flight
    pairs: pd.DataFrame  # flight a on option_a and a later flight b on option_b have this interaction

    @classmethod
    def of(cls, tables: Tables, domains: Domains) -> "Menu":
        rng, requested = np.random.default_rng(int(tables.parameters.menu_seed)), least_changed(domains)
        options = [_options(tables, domains, flight, first, rng) for flight, first in enumerate(requested)]
        sizes = np.array(list(map(len, options)))
        choices = np.array([[own[min(place, len(own) - 1)] for own in options] for place in range(sizes.max())])
        layers = [Laid.of(tables.nominal, layer, tables.rule) for layer in choices]
        change = np.array(
            [list(map(change_of, layer, laid.extensions)) for layer, laid in zip(choices, layers, strict=True)]
        )
        parts = []
        for one, other in itertools.combinations_with_replacement(range(len(layers)), 2):
            pairs = layers[one].pairs(None if one == other else layers[other]).assign(option_a=one, option_b=other)
            pairs = pairs.drop(columns=["least_later", "most_later"])
            parts.append(pairs[(sizes[pairs["a"]] > one) & (sizes[pairs["b"]] > other)])
        pairs = pd.concat(parts, ignore_index=True)
        turned = pairs.rename(columns={"a": "b", "b": "a", "option_a": "option_b", "option_b": "option_a"})
        pairs = pd.concat([pairs, turned]).query("a < b").sort_values(["a", "option_a", "b", "option_b"])
        return cls(choices, sizes, change, pairs.reset_index(drop=True))

    def first_fit(self) -> Ints:
        """Each flight in turn takes its best option among the flights before it."""
        taken, later = np.zeros(len(self.sizes), np.int64), self.pairs.groupby(["a", "option_a"]).indices
        borne = np.where(np.arange(len(self.choices))[:, None] < self.sizes, 0.0, np.inf)
        b, option_b, interaction = (self.pairs[name].to_numpy() for name in ("b", "option_b", "interaction"))
        for flight in range(len(taken)):
            taken[flight] = np.lexsort((self.change[:, flight], borne[:, flight]))[0]
            rows = later.get((flight, taken[flight]), [])
            borne[option_b[rows], b[rows]] += interaction[rows]
        return taken


def is_whole(domains: Domains, size: int) -> np.ndarray:
    """By flight: whether a menu of that size holds all that it may do."""
    limits = domains.limits
    return (limits[:, LONGEST] == 0) & ((limits[:, LATEST] - limits[:, EARLIEST] + 1) * limits[:, LEVELS] <= size)


def _options(
    tables: Tables, domains: Domains, flight: int, first: Floats, rng: np.random.Generator
) -> list[tuple[float, ...]]:
    limits, size = domains.limits[flight], int(tables.parameters.menu)
    lifts, steps = domains.lifts[flight, : int(limits[LEVELS])], range(int(limits[EARLIEST]), int(limits[LATEST]) + 1)
    options = {tuple(first): None}
    if is_whole(domains._replace(limits=limits[None]), size)[0]:
        return list(options | {(lift, step * domains.delay_step, *first[2:]): None for lift in lifts for step in steps})
    for _ in range(_TRIES_AN_OPTION * size):
        if len(options) == size:
            break
        choice, kind = first.copy(), _KINDS[rng.integers(len(_KINDS))]
        if "time" in kind:
            # Short shifts are the likelier, since they are the ones worth having.
            choice[DELAY] = domains.delay_step * round(rng.uniform(steps[0], steps[-1]) * rng.uniform(0.3, 1) ** 2)
        if "level" in kind:
            choice[LIFT] = rng.choice(lifts)
        if "bend" in kind and limits[LONGEST] > 0:
            set_waypoint(domains, choice, int(rng.integers(domains.waypoints)), *rng.uniform(-1, 1, 2))
            if not is_bent(choice) or fly(tables.nominal, flight, choice)[1] > limits[LONGEST]:
                continue
        options[tuple(choice)] = None
    return list(options)
