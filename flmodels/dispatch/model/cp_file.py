"""Write a CP model as CP-SAT's own file: a CpModelProto, as text or in binary."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.writers import comments

BINARY, TEXT = ".pb", (".pbtxt", ".textproto", ".pb.txt")


def cp_file(compiled: Compiled, header: Sequence[str], *, binary: bool) -> bytes:
    """The binary form has no comments, so there the header is the model's name."""
    model = compiled.model.clone()
    if compiled.sign < 0:
        _minimise(model.proto)
    if not binary:
        return "".join([*comments("#", header), str(model.proto)]).encode()
    model.name = "; ".join(header)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{BINARY}")
        if not model.export_to_file(str(path)):
            raise InputError(f"CP-SAT could not write its model in {folder}")
        return path.read_bytes()


def _minimise(proto: Any) -> None:
    if not proto.has_floating_point_objective():
        # The terms of a maximised objective are negated already, and only the factor turns them back.
        proto.objective.scaling_factor *= -1
        return
    objective = proto.floating_point_objective
    negated = [-coefficient for coefficient in objective.coeffs]
    objective.coeffs.clear()
    objective.coeffs.extend(negated)
    objective.offset, objective.maximize = -objective.offset, False
