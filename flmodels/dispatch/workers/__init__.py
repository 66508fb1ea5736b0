"""The process in which a solver runs."""
