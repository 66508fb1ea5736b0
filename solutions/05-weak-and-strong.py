from course import mark


def edge_bound(n):
    # Each flight is half on FL350 and half on a level next to it. No pair can have more than 1 on FL350 together.
    return n / 2


mark("edge-bound", edge_bound)

# With HUB on the level, no flight of the ring is on it. So HUB may use the whole limit.
mark("lifting", 2)


def with_wheels(cost, conflicts, wheels):
    model = level_model(cost, conflicts)
    for hub, ring in wheels:
        limit = (len(ring) - 1) // 2
        for k in sorted({k for i, k in cost}):
            model.apart.add(limit * model.x[hub, k] + sum(model.x[i, k] for i in ring) <= limit)
    return model


mark("odd-wheels", with_wheels)
