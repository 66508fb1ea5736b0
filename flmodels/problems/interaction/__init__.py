"""4D planning: Chaimatanan, Delahaye and Mongeau."""
