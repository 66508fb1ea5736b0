"""What the default methods of all the families share."""
