"""The one loader, a reader for each format, and the writers."""
