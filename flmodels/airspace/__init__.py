"""Geometry, trajectories, conflict detection and the traffic generator."""
