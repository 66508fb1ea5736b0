"""List colouring (Allignol, Barnier and Gondran, ICRAT 2012)."""
