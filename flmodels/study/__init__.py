"""Plots of what a plan does."""
