"""The checker's enclosures against Arb's own integrator, and each check against a false proof."""

from decimal import Decimal
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq

from dab_core.proofs import NotProvenError, finder
from dab_core.proofs.checker import steps
from dab_core.proofs.checker.integrals import Input, Integrals, has_small_spread


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(320):
        yield


def source_of(positions, weights):
    return Input([arb(x) for x in positions], [arb(w) for w in weights])


LOPSIDED = source_of([0, 1.25, 3.5], [0.0625, 0.125, 0.3125])  # no optimum, so nothing cancels


def integral(source, x, order=0, function=0):
    """What `Integrals.at` encloses, by adaptive Gauss-Legendre. Tails past 14 are under 1e-38."""

    def integrand(z, analytic):
        y = x + z
        bumps = [
            [w * (-((y - at) ** 2) / 2).exp() for at in (position, -position)]
            for position, w in zip(*source, strict=True)
        ]
        total = sum(map(sum, bumps))
        by_weight = [-sum(pair) / total for pair in bumps]
        by_position = [
            -(right * (y - at) - left * (y + at)) / total
            for at, (right, left) in zip(source.positions, bumps, strict=True)
        ]
        psi = [-total.log(analytic=analytic) - 0.5, *by_weight, *by_position][function]
        return psi * [1, z, (z * z - 1) / 2][order] * (-z * z / 2).exp()

    with ctx.workprec(100):
        pieces = [acb.integral(integrand, z, z + 2).real for z in range(-14, 14, 2)]
        value = sum(pieces) / (2 * arb.pi()).sqrt() + arb(0, 1e-38)
    assert value.rad() < 1e-24
    return value


@pytest.mark.parametrize(
    ("x", "order", "function"), [(0, 0, 0), (3.5, 1, 0), (1.4, 2, 0), (2.5, 0, 1), (0.3, 1, 5)]
)
def test_each_kind_of_integral_is_enclosed(x, order, function):
    true = integral(LOPSIDED, arb(x), order, function)
    for digits in 1, 20:
        ball = Integrals(LOPSIDED, digits, with_slopes=True).at(arb(x), 3)[order][function]
        assert ball.contains(true)
        assert ball.rad() < 10.0**-digits


@pytest.mark.parametrize(("order", "width"), [(4, 1000), (30, 1e-16)])
def test_a_taylor_model_encloses_d_and_two_derivatives_between_the_centres(order, width):
    model = Integrals(LOPSIDED, 20).taylor_models(order)[3]
    for k, polynomial in enumerate([model, model.derivative(), model.derivative().derivative()]):
        ball = polynomial(arb(-0.5)) / max(k, 1)
        assert ball.contains(integral(LOPSIDED, arb(2.5), k))
        assert ball.rad() < width


def test_the_jacobian_is_the_slope_of_the_conditions():
    problem, guess = steps.fold(best_of("13", 5))
    source = problem.input(guess)
    slopes = steps.jacobian(problem, source, Integrals(source, 20, with_slopes=True))
    capacity, before = steps.conditions(problem, guess, 30)
    step = arb(fmpq(1, 10**15))
    for j in range(len(guess)):
        moved = [each + step * (i == j) for i, each in enumerate(guess)]
        other, after = steps.conditions(problem, moved, 30)
        for i, (a, b) in enumerate(zip(after, before, strict=True)):
            change = a - b - slopes[i, len(guess)] * (other - capacity)
            assert abs(change / step - slopes[i, j]) < 1e-12


def test_points_far_apart_are_refused_because_the_enclosure_would_be_wrong():
    far = source_of([10], [0.5])
    assert not Integrals(far, 20).at(arb(0), 1)[0][0].overlaps(integral(far, arb(0)))
    assert not has_small_spread(far)
    with pytest.raises(NotProvenError, match="step 2"):
        steps.verify(best_of("0", 2)._replace(peak_snr_db=Decimal(20)), 40)


def test_the_spread_is_bounded_between_the_samples_too():
    """It peaks where the two points are equally likely, at 4.001 and at 3.24."""
    assert not has_small_spread(source_of([0, 4.0005], [0.25, 0.5]))
    assert has_small_spread(source_of([0, 3.6], [0.25, 0.5]))


def peak_of(snr):
    return (10 ** (arb(snr) / 20)).mid()


def best_of(snr, cardinality):
    """The exact best PMF of so many points, whether or not that is the optimum."""
    return finder.unfold(Decimal(snr), finder.optimum(peak_of(snr), cardinality, 40), 40)


def changed(hints, field, changes):
    numbers = list(getattr(hints, field))
    for index, number in changes.items():
        numbers[index] = Decimal(number)
    return hints._replace(**{field: tuple(numbers)})


def asymmetric():
    return changed(best_of("9.2", 3), "probabilities", {0: "0.3"})


def an_end_short_of_the_peak():
    short = "0." + "9" * 39
    return changed(best_of("9.2", 3), "points", {0: f"-{short}", 2: short})


def out_of_order():
    snr, *lists = best_of("15", 6)
    return finder.Hints(snr, *([each[i] for i in (0, 2, 1, 4, 3, 5)] for each in lists))


def a_birth_too_early():
    """The conditions still have a solution, with a probability of -1e-8 or so at 0."""
    estimate = finder.optimum(peak_of("4.4331123"), 3, 40)
    estimate.positions[-1] = peak_of("4.4331122")
    for _ in range(5):
        masses = estimate.masses + finder.Model(estimate, 40).step(0).changes
        estimate = estimate._replace(masses=masses)
    return finder.unfold(Decimal("4.4331122"), estimate, 40)


def a_split_too_early():
    """The centre as two points 2e-25 apart, which meets the conditions to 1e-40."""
    snr, _, (end, centre, _) = best_of("9.2702871", 3)
    half = Decimal(f"{int(Fraction(centre) * 5 * 10**40)}e-41")
    points = map(Decimal, ["-1", "-1e-25", "1e-25", "1"])
    return finder.Hints(snr, tuple(points), (end, half, half, end))


def a_wrong_digit():
    hints = best_of("10", 4)
    inner = str(hints.points[2])[:35]
    return changed(hints, "points", {1: f"-{inner}", 2: inner})


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("false_proof", "reason"),
    [
        (asymmetric, "not symmetric"),
        (an_end_short_of_the_peak, "do not run from -1 to 1"),
        (out_of_order, "do not clearly rise"),
        (a_birth_too_early, "not clearly above 0"),
        (a_split_too_early, "no exact solution"),
        (a_wrong_digit, "no exact solution"),
    ],
)
def test_one_check_alone_rejects_it(monkeypatch, false_proof, reason):
    hints = false_proof()
    with pytest.raises(NotProvenError, match=reason):
        steps.verify(hints, 40)
    require = steps._require
    monkeypatch.setattr(
        steps, "_require", lambda holds, step, text: require(holds or reason in text, step, text)
    )
    steps.verify(hints, 40)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("below", "above", "cardinality"),
    [("4.4331122", "4.4331123", 2), ("9.2702871", "9.2702872", 3), ("24.3581", "24.3582", 19)],
)
def test_a_point_too_few_fails_only_by_the_sign_of_d(below, above, cardinality):
    steps.verify(best_of(below, cardinality), 40)
    with pytest.raises(NotProvenError, match=r"step 4 .* above C"):
        steps.verify(best_of(above, cardinality), 40)


def test_a_sign_that_cannot_be_decided_fails():
    """D - C is given as -(x - 0.3)², which touches 0 where there is no point."""
    x = steps.arb_poly([arb("-0.3"), 1])
    with pytest.raises(NotProvenError, match=r"not shown below C near x = 0\.6000"):
        steps.check_signs(source_of([0.5], [0.5]), [-x * x], arb(0))


def test_a_wide_enclosure_of_capacity_is_refused():
    with pytest.raises(NotProvenError, match="32 decimals"):
        steps._round_outward(arb(1, 1e-30))
