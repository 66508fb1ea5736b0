"""Ways of solving that work on any model."""
