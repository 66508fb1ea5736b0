"""The linking rows that a model names, and the blocks into which it falls without them."""

from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Bools, Ints, group_starts
from flmodels.core.errors import InputError
from flmodels.core.wording import count, examples
from flmodels.dispatch.model.mip import CompiledMip

NO_BLOCK = -1
ONE_BLOCK = (
    "the model is one block even without its linking constraints, so nothing is decomposed;"
    " model.linking must name every constraint that has variables of two blocks"
)
_REMEDY = "set model.linking to a list with the names of the constraints that link its blocks"


def linking_rows(model: CompiledMip) -> Bools:
    """For each row of the model as it was written, whether `model.linking` names it."""
    named = {id(part) for part in _linking_constraints(model.model)}
    is_linking = np.zeros(len(model.linear.matrix.row_lower), bool)
    for family in model.linear.row_families:
        whole = family.component
        is_linking[family.places] = id(whole) in named or [id(whole[index]) in named for index in family.indices]
    return is_linking


def lists_linking_rows(model: CompiledMip) -> bool:
    """Whether `model.linking` is a list of its constraints. Any other value may mean something else."""
    try:
        return isinstance(getattr(model.model, "linking", None), list) and bool(_linking_constraints(model.model))
    except InputError:
        return False


def about_blocks(model: CompiledMip) -> str:
    names = examples([part.name for part in _linking_constraints(model.model)], 10)
    blocks = int(_block_of_columns(model).max(initial=NO_BLOCK)) + 1
    return f"Without its linking constraints ({names or 'none'}), the model has {count(blocks, 'block')}."


def is_one_block(model: CompiledMip) -> bool:
    return not _block_of_columns(model).any()


def _block_of_columns(model: CompiledMip) -> Ints:
    return blocks_of(model.linear.matrix.rows[np.flatnonzero(~linking_rows(model))])[0]


def _linking_constraints(model: Any) -> list[Any]:
    given = getattr(model, "linking", None)
    if given is None:
        raise InputError(
            f"the model names no linking constraints, so it has no blocks; use another formulation, or {_REMEDY}"
        )
    if isinstance(given, str) or _is_constraint(given):
        given = [given]
    if not isinstance(given, list | tuple | set | frozenset | pyo.Set):
        raise InputError(f"model.linking is a {type(given).__name__}; {_REMEDY}")
    constraints = [_find(model, name) if isinstance(name, str) else name for name in given]
    for name, found in zip(given, constraints, strict=True):
        if not _is_constraint(found) or found.model() is not model.model():
            known = [part.name for part in model.component_objects(pyo.Constraint)]
            raise InputError(
                f"model.linking has {str(name)!r}, which is not one of the model's constraints: {examples(known, 20)}."
                " Name a single constraint as in budget[A,350]"
            )
    return constraints


def _find(model: Any, name: str) -> Any:
    """By a name such as "budget", "budget[A,350]" or "block.budget"."""
    try:
        return model.component(name) if model.component(name) is not None else model.find_component(name)
    except Exception:  # Pyomo's parser of names raises errors of many kinds
        return None


def _is_constraint(part: Any) -> bool:
    return getattr(part, "ctype", None) is pyo.Constraint


def blocks_of(rows: csr_array, among: Bools | None = None) -> tuple[Ints, Ints]:
    """The block of each column and of each row, from 0 on. Two columns are in one block if a row has both.

    Only the columns `among` count. A column with no row, and a row with no column, are in NO_BLOCK.
    """
    height, width = rows.shape
    columns = np.arange(width) if among is None else np.flatnonzero(among)
    entries = rows[:, columns]
    of_column, of_row = np.full(width, NO_BLOCK), np.full(height, NO_BLOCK)
    if entries.nnz:
        component = connected_components(block_array([[None, entries.T], [entries, None]]), directed=False)[1]
        is_block = np.bincount(component) > 1
        number = np.where(is_block, np.cumsum(is_block) - 1, NO_BLOCK)[component]
        of_column[columns], of_row = number[: len(columns)], number[len(columns) :]
    return of_column, of_row


def members_of(block: Ints) -> list[Ints]:
    """For each block, the places that have its number."""
    order = np.argsort(block, kind="stable")[np.count_nonzero(block == NO_BLOCK) :]
    return np.split(order, group_starts(block[order], int(block.max(initial=NO_BLOCK)) + 1)[1:])[:-1]
