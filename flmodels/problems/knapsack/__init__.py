"""Knapsack, robust and chance-constrained level assignment, after Klopfenstein and Nace."""
