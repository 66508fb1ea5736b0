from course import mark


def worst(penalties, gamma):
    return sum(p * min(1, max(0, gamma - place)) for place, p in enumerate(sorted(penalties, reverse=True)))


mark("adversary", worst)


def dual(penalties, gamma):
    # z is the largest penalty that the adversary cannot take completely.
    ordered = sorted(penalties, reverse=True)
    z = ordered[int(gamma)] if gamma < len(ordered) else 0
    return z, [max(0, p - z) for p in penalties]


mark("adversary-dual", dual)

# A, B and F each face 2 and then 1.5, and 2 + 1.5 (Γ − 1) ≤ 3.
mark("free-gamma", 5 / 3)


def with_nominal_costs(penalty, budget, gamma):
    # The adversary controls only the deviations. The nominal costs are added to the charge.
    deviation = {i: {j: 0.75 * p for j, p in own.items()} for i, own in penalty.items()}
    model = robust_model(deviation, budget, gamma)
    model.fits.deactivate()

    @model.Constraint(list(penalty))
    def fits_with_nominal(model, i):
        charge = gamma * model.z[i] + sum(p / 4 * model.x[j] + model.y[i, j] for j, p in penalty[i].items())
        return charge <= budget + sum(penalty[i].values()) * (1 - model.x[i])

    return model


mark("nominal-costs", with_nominal_costs)
