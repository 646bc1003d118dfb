import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import cumulative_trapezoid

from fifstudio.core import InputError, NoLimit
from fifstudio.models import GridModel, IntegralModel, MirroredModel, build_model, model_fields
from tests.support.cases import case
from tests.support.strategies import grid_models, points_in


def summed(model, size, steps=None, start="H"):
    total = model.sample(size, steps=steps, start=start)
    for j, (low, high) in enumerate(model.box[::-1]):
        total = cumulative_trapezoid(total, dx=(high - low) / (size - 1), axis=j, initial=0)
    return total


def assert_within(got, expected, share=1e-4):
    assert np.abs(got - expected).max() <= share * np.ptp(expected)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [None, 0, 2])
@pytest.mark.parametrize(
    "name",
    ["curve-uneven", "quadratic-figure1", "quadratic-figure6", "product-smooth"],
)
def test_it_agrees_with_plain_quadrature(name, steps):
    model = case(name)
    size = 1022 if model.n == 2 else 1_000_004
    assert_within(IntegralModel(model, 3).sample(size, steps=steps) - 3, summed(model, size, steps))


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "start"), [(1, "H"), (2, "H"), (0, "flat")])
def test_steps_of_a_mirrored_surface(steps, start):
    model = case("mirrored-surface")
    assert_within(IntegralModel(model).sample(1729, None, steps, start), summed(model, 1729, steps, start))


@settings(max_examples=5)
@given(grid_models(n=2, rate=0.2))
def test_any_grid(model):
    assert_within(IntegralModel(model).sample(577), summed(model, 577))


@pytest.mark.parametrize("middle", [0.5, 0.37])
@pytest.mark.parametrize("s", [0.95, -0.95, 0.9999])
def test_a_very_rough_curve_obeys_the_integrated_equation(s, middle):
    integral = IntegralModel(GridModel([[0, middle, 1]], [0, 1, 0], s))
    u = np.random.default_rng(0).random(500)
    assert integral(1) == pytest.approx(0.5 / (1 - s), rel=1e-9)
    assert_within(integral(middle * u), middle * (u**2 / 2 + s * integral(u)))


def test_a_very_rough_surface_obeys_the_integrated_equation():
    integral = IntegralModel(MirroredModel([[0, 0.4, 1]] * 2, np.diag([0, 1, 0]), 0.95))
    u = points_in(integral, 500)
    assert integral([1, 1]) == pytest.approx(0.25 / 0.05)
    assert_within(integral(0.4 * u), 0.16 * (u.prod(axis=1) ** 2 / 4 + 0.95 * integral(u)))


@pytest.mark.slow
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_nested_constants_are_integrated_in_turn(n):
    ones = GridModel([[1, 2, 3]] * n, np.ones([3] * n), 0.5)
    model = build_model(model_fields(IntegralModel.repeated(ones, [2, -1, 5])))
    points = points_in(model)
    swept = (points - 1).prod(axis=1)
    assert_within(model(points), swept**3 / 6**n + 2 * swept**2 / 2**n - swept + 5)
    assert (model.smoothness(), model.dimension(), model.core.kind) == (3, n, "grid")


@pytest.mark.slow
@pytest.mark.parametrize("steps", [None, 2])
def test_a_sum_of_two_curves_has_the_integrals_of_both(steps):
    model, size = case("quadratic-linear-surface").replace(s=0.5), 600_001
    x, q = np.linspace(0, 3, 101), model.sample((2, size), steps=steps)[:, 0]
    p = model.sample((size, 2), steps=steps)[0]
    p, q = (cumulative_trapezoid(line, dx=5e-6, initial=0)[::6_000] for line in (p, q))
    assert_within(IntegralModel(model).sample(101, steps=steps), np.outer(x, p) + np.outer(q, x))


def test_twice_is_the_integral_of_once():
    once = case("integral-surface")
    assert_within(IntegralModel(once).sample(801), summed(once, 801))


def test_windows_bounds_and_the_outside():
    model = case("integral-surface")
    window = model.sample(5, [(0.2, 0.4), (1000, 1100)])
    assert np.isnan(window[:, 3:]).all() and np.isnan(model([[np.inf, 1000], [0, np.nan]])).all()
    np.testing.assert_allclose(window[2, :3], model([[0.2, 1050], [0.25, 1050], [0.3, 1050]]))
    assert np.abs(model.sample(33) - model.sample(33, steps=3)).max() <= model.error_bound(3)


def test_it_has_no_facets_when_magnified():
    line = IntegralModel(case("curve-affine"))
    middle = np.mean(line.box)
    slopes = np.diff(line.sample(2001, (middle, middle + 1e-4 * np.ptp(line.box))))
    assert np.abs(np.diff(slopes)).max() < 0.05 * np.ptp(slopes)


def test_refusals():
    with pytest.raises(InputError, match=r"of: .*empty cells.*fill them"):
        IntegralModel(GridModel([range(4)], [0, None, 1, 0], 0.3))
    with pytest.raises(InputError, match="of: must be a model"):
        build_model({"kind": "integral", "of": 3})
    runaway = IntegralModel(case("quadratic-refuse-figure5"))
    assert np.isfinite(runaway.sample(9, steps=30)).all()
    with pytest.raises(NoLimit, match="unbounded"):
        runaway.sample(9)
