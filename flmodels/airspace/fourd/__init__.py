"""Whole trajectories in four dimensions: their alternatives, and where they meet."""
