from course import mark


def edge_bound(flights):
    # Each flight is half on FL350 and half on a level next to it. No pair can have more than 1 on FL350 together.
    return flights / 2


mark("3.1", edge_bound)

# At most two flights of a ring of five can share a level. The halves make 2.5.
mark("3.2", (dict.fromkeys("ABCDE", 1), 2))

# With HUB on the level, nobody of the ring is, so HUB may use up the whole limit.
mark("3.3", 2)
