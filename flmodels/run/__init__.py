"""The one path from a problem and a method to a Result."""
