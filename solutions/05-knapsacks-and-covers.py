from itertools import combinations

from course import mark


def least_m(penalties, budget):
    # With x_i = 0 the row must let every neighbour on: Σp ≤ M + P.
    return max(0, sum(penalties.values()) - budget)


mark("5.1", least_m)


def minimal_covers(penalties, budget):
    covers = []
    for size in range(1, len(penalties) + 1):
        for group in combinations(penalties, size):
            charges = [penalties[j] for j in group]
            if sum(charges) > budget >= sum(charges) - min(charges):
                covers.append(group)
    return covers


mark("5.2", minimal_covers)

# The largest sum of one flight's penalties is that of D.
mark("5.3", 6.5)
