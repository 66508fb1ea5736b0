"""A MIP as its MPS or LP file holds it: with only linear rows, and a name for every row and column."""

from flmodels.dispatch.model.linear import Family
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.names import Names
from flmodels.dispatch.model.sos import sets_as_binaries


def as_in_file(model: CompiledMip) -> tuple[Matrix, Names]:
    """Ordered sets become binaries, since HiGHS and GLPK read no file that has them."""
    own, linear = model.with_found_rows(), model.linear
    matrix, height = sets_as_binaries(own), len(own.row_lower)
    columns = Family(None, model.width, range(1, len(matrix.cost) - model.width + 1), "_sos")
    rows = Family(None, height, range(1, len(matrix.row_lower) - height + 1), "_sos_rows")
    separated = model.separated_families(len(linear.matrix.row_lower))
    return matrix, Names.of_families([*linear.column_families, columns], [*linear.row_families, *separated, rows])
