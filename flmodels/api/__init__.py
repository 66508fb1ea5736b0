"""The public functions: a file for each, or for a pair."""
