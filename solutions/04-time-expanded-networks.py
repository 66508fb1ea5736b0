from course import mark


def period_at(departure_s, miles, speed_kt, period_min):
    return int((departure_s + 3600 * miles / speed_kt) // (60 * period_min))


mark("4.1", period_at)


def goals(loads):
    return max(1, *loads), sum(max(0, load - 1) for load in loads)


mark("4.2", goals)

# E1, E2, S1 and S3 reach HUB on FL350 in one period, so they need four periods between them.
mark("4.3", 3)
