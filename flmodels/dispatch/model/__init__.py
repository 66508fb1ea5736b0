"""Compile, scale, name and write a model."""
