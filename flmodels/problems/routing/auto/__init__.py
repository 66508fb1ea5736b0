"""Our own search and bounds: the method `auto`."""
