"""Help with the `doc` texts of the builders."""


def plus(constant: float) -> str:
    """The constant term of an objective, such as the cost of the flights that the reductions have settled."""
    return f" {'−' if constant < 0 else '+'} {abs(constant):.10g}" if constant else ""
