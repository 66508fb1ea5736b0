"""Whole trajectories in four dimensions: their alternatives, and where they meet.

Sections, figures and equations are those of Chaimatanan, Delahaye and Mongeau.
"""
