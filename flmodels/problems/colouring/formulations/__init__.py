"""Declarative builders, and nothing else."""
