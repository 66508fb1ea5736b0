"""The symbols that the formulations share, for `describe`."""

DATA = {
    "k ∈ K_i": "the levels that flight i may take",
    "c_ik": "the cost of level k for flight i",
    "W": "the weight of a conflict, large enough that conflicts are minimised before cost",
}
SHARES = {
    "b_ik": "the extra cost of flight i on level k, above its cheapest level;"
    " each flight that the reductions fixed adds a constant",
    "s": "the maximum share of B that one airline may pay",
}

# A Pyomo model has these as its sets. A CP-SAT model has no sets.
FLIGHTS = {"i ∈ F": "flight i", "(i, k) ∈ O": "flight i, and a level k that it may take"}
AIRLINES = {"a ∈ A": "airline a, as the set of its flights"}
