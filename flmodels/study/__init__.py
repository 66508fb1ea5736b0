"""What a reader is shown: comparisons, tables and figures."""
