"""From the outline of a model to typeset mathematics."""
