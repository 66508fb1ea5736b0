"""A model in the user's hands: what one from `build` remembers, and the method that stands for it."""

import hashlib
from dataclasses import dataclass
from typing import Any, Self

from flmodels.core.registry import Method
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.compiler import compile_model, kind_of_model
from flmodels.dispatch.model.hooks import goals_of
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.run.case import Case

_ATTRIBUTE = "_flmodels_origin"
EDITED_AFTER_REDUCING = (
    "the model was built with reductions and then edited. The reductions hold only for the model as it was built,"
    " so nothing is proven about the problem; build it with reduce=False"
)


@dataclass(frozen=True)
class Origin:
    case: Case
    method: Method
    data: Any
    notes: tuple[str, ...]
    fingerprint: bytes | None  # of a model that was built with reductions

    def __deepcopy__(self, memo: Any) -> Self:
        """A clone of the model is of the same day."""
        return self

    def __reduce__(self) -> Any:
        """A pickled model leaves it behind, since a user's problem and methods may not pickle."""
        return type(None), ()


@dataclass(frozen=True)
class GivenModel(Method):
    """It may have been edited in any way, so it is not known to be of the same problem."""

    origin: Origin | None = None

    @classmethod
    def of(cls, model: Any) -> Self:
        origin, kind = getattr(model, _ATTRIBUTE, None), kind_of_model(model) or "mip"
        name = origin.method.name if origin else "model" if model.name in ("", "unknown") else model.name
        return cls(name, kind, lambda data: model, same_problem=False, origin=origin)

    @property
    def is_reduced(self) -> bool:
        return self.origin is not None and self.origin.fingerprint is not None

    def is_edited_after_reducing(self, model: Compiled) -> bool:
        if self.origin is None or not self.is_reduced:
            return False
        return self.separate is not None or _fingerprint(model) != self.origin.fingerprint


def remember(model: Any, case: Case, method: Method, data: Any, notes: list[str], *, is_reduced: bool) -> None:
    if kind_of_model(model):
        fingerprint = _fingerprint(compile_model(method.kind, model)) if is_reduced else None
        setattr(model, _ATTRIBUTE, Origin(case, method, data, tuple(notes), fingerprint))


def _fingerprint(model: Compiled) -> bytes:
    functions = [] if model.separator is None else [function for function, _ in model.separator.hooks]
    digest = hashlib.sha256(repr((model.sign, model.ranking, functions)).encode())
    if not isinstance(model, CompiledMip):
        digest.update(repr(model.payload).encode())
        return digest.digest()
    matrix, goals = model.payload, goals_of(model.model)
    rows, sides = matrix.rows, (matrix.row_lower, matrix.row_upper, matrix.lower, matrix.upper)
    for part in (matrix.cost, rows.data, rows.indices, rows.indptr, *sides, matrix.integer):
        digest.update(part.tobytes())
    digest.update(
        repr(
            (matrix.offset, matrix.sets, [] if goals is None else [str(goal.expr) for goal in goals.values()])
        ).encode()
    )
    return digest.digest()
