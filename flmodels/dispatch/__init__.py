"""The one solver layer: compile, solve, export. It knows nothing of aircraft."""
