"""Route and level assignment on a time-expanded network (Nace, Carlier, Doan and Duong)."""
