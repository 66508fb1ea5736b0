from course import mark


def worst(penalties, gamma):
    return sum(p * min(1, max(0, gamma - place)) for place, p in enumerate(sorted(penalties, reverse=True)))


mark("6.1", worst)


def dual(penalties, gamma):
    # z is the largest penalty that the adversary cannot take whole.
    ordered = sorted(penalties, reverse=True)
    z = ordered[int(gamma)] if gamma < len(ordered) else 0
    return z, [max(0, p - z) for p in penalties]


mark("6.2", dual)

# A, B and F each face 2 and then 1.5, and 2 + 1.5 (Γ − 1) ≤ 3.
mark("6.3", 5 / 3)
