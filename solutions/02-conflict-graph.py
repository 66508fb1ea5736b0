import math

from course import mark


def half_width(speed_kt, angle_deg):
    # The closest distance is v |Δt| cos(θ / 2). Set it to 5 NM.
    return 3600 * 5 / (speed_kt * math.cos(math.radians(angle_deg) / 2))


mark("half-width", half_width)


def in_conflict(intervals_s, window_min):
    return any(least <= 60 * window_min and most >= -60 * window_min for least, most in intervals_s)


mark("in-conflict", in_conflict)

# The end of their interval that is nearer to 0 is at −94.5 s.
mark("least-window", 94.5 / 60)


def fewest_moved(day, window):
    request = dict(zip(day.flights["flight"], day.flights["rfl"], strict=True))
    model = list_model(day, window)
    model.total.expr = sum(1 - model.x[i, k] for i, k in request.items())
    return model


mark("fewest-moved", fewest_moved)
