"""Write a model's blocks as a .dec file, which GCG and SCIP read beside its MPS or LP file."""

from collections.abc import Iterable
from typing import TextIO

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.dispatch.model.blocks import NO_BLOCK, blocks_of, members_of
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.names import Names
from flmodels.dispatch.model.writers import comments


def write_dec(stream: TextIO, matrix: Matrix, names: Names, is_linking: Bools, header: Iterable[str]) -> int:
    """Returns the number of blocks.

    `is_linking` is for the first rows. Those that follow, from `separate` or an SOS, belong to blocks.
    """
    inner = np.flatnonzero(np.pad(~is_linking, (0, len(names.rows) - len(is_linking)), constant_values=True))
    block = np.full(len(names.rows), NO_BLOCK)
    block[inner] = blocks_of(matrix.rows[inner])[1]
    blocks = members_of(block)
    stream.writelines(comments("\\", header))
    stream.write(f"PRESOLVED\n0\nNBLOCKS\n{len(blocks)}\n")
    for number, rows in enumerate(blocks, 1):
        stream.write(f"BLOCK {number}\n")
        stream.writelines(f"{names.rows[row]}\n" for row in rows.tolist())
    stream.write("MASTERCONSS\n")
    stream.writelines(f"{names.rows[row]}\n" for row in np.flatnonzero(block == NO_BLOCK).tolist())
    return len(blocks)
