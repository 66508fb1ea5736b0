"""The letters that the formulations share, for `describe`."""

DATA = {
    "k ∈ K_i": "the levels that flight i may take",
    "c_ik": "the cost of level k for flight i",
    "W": "the weight of a conflict, so high that conflicts come before cost",
}
SHARES = {
    "b_ik": "what flight i pays on level k beyond its cheapest level; a settled flight adds a constant",
    "s": "the largest share of B that one airline may bear",
}

# A Pyomo model has these as its sets. A CP-SAT model has no sets.
FLIGHTS = {"i ∈ F": "flight i", "(i, k) ∈ O": "flight i, and a level k that it may take"}
AIRLINES = {"a ∈ A": "airline a, as the set of its flights"}
