"""The headings of a study's tables. One heading has one meaning and one scale in all of them."""

from flmodels.study.tables import Column

_SIZES = {"rows": Column("rows"), "columns": Column("columns"), "nonzeros": Column("non-zeros")}
_WHO = {"case": Column("case"), "contender": Column("contender")}

SUMMARY = {
    **{name: Column(name.replace("_", " ")) for name in ("contender", "runs", "solved", "with_plan", "best_plan")},
    "failed": Column("failed"),
    "mean_seconds": Column("mean s", ",.2f"),
    "ratio": Column("ratio", ",.2f"),
    "mean_nodes": Column("mean nodes"),
    "peak_mb": Column("peak MB"),
}
PAIRED_TESTS = {
    "measure": Column("measure"),
    "a": Column("A"),
    "b": Column("B"),
    "instances": Column("instances"),
    "a_better": Column("A better"),
    "b_better": Column("B better"),
    "unsolved": Column("unsolved"),
    "ratio": Column("A / B", ",.2f"),
    "p_value": Column("p", ".3g"),
    "holm_p_value": Column("Holm p", ".3g"),
    "conclusion": Column("conclusion"),
}
INTEGRALS = {
    "contender": Column("contender"),
    "mean_primal_integral": Column("mean primal integral", ",.2f"),
    "mean_primal_dual_integral": Column("mean primal-dual integral", ",.2f"),
}


def results(*, in_library: bool) -> dict[str, Column]:
    known = {
        "best_known": Column("best known"),
        "against_best_known": Column("plan is"),
        "distance": Column("distance"),
    }
    return {
        **{name: Column(name) for name in ("objective", "bound")},
        **(known if in_library else {}),
        **{"gap": Column("gap", ".2%"), "lp_bound": Column("LP bound"), **_SIZES, "nodes": Column("nodes")},
        **{f"{name}_seconds": Column(f"{name} s", ",.2f") for name in ("build", "solve")},
        "peak_mb": Column("MB"),
    }


def lp_bounds(is_weighted: bool) -> dict[str, Column]:
    return {
        "case": Column("case"),
        "formulation": Column("formulation"),
        **_SIZES,
        "stated_on": Column("on"),
        "lp_bound": _of_model("LP bound", is_weighted),
        "best_plan": _of_model("best objective", is_weighted),
        "lp_gap": Column("LP gap", ".1%"),
        "gap_closed": Column("gap closed", ".1%"),
    }


def root_bounds(is_weighted: bool) -> dict[str, Column]:
    return {
        **_WHO,
        **{name: Column(name, ",.0f") for name in ("rows", "columns")},
        "presolved_rows": Column("presolved rows", ",.0f"),
        "presolved_columns": Column("presolved columns", ",.0f"),
        "lp_bound": _of_model("LP bound", is_weighted),
        "root_bound": _of_model("root bound", is_weighted),
        "best_plan": _of_model("best objective", is_weighted),
        "root_gap": Column("root gap", ".1%"),
    }


def spread(is_weighted: bool) -> dict[str, Column]:
    return {
        **_WHO,
        "runs": Column("runs"),
        "solved": Column("solved"),
        **{f"{name}_seconds": Column(f"{name} s", ",.2f") for name in ("min", "median", "max")},
        "cv_seconds": Column("CV", ".0%"),
        **{f"{name}_nodes": Column(f"{name} nodes") for name in ("min", "max")},
        "best_objective": _of_model("best seed", is_weighted),
        "worst_objective": _of_model("worst seed", is_weighted),
    }


def _of_model(heading: str, is_weighted: bool) -> Column:
    """For a figure on the models' objective. It needs a heading of its own where that is not the plan's."""
    return Column(f"model {heading}" if is_weighted else heading)
