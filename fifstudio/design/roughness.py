"""Sets a model's roughness by one number: it finds the scaling that gives a dimension, or a smooth model."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import numpy as np

from fifstudio.analysis.data_dimension import measure_data
from fifstudio.analysis.measure import measure_model
from fifstudio.analysis.power_law import Span
from fifstudio.analysis.samples import data_samples
from fifstudio.analysis.spectrum import spectrum_of
from fifstudio.core import Array, InputError, checkpoint
from fifstudio.core.checks import number
from fifstudio.models import Derived, HasHurst, Model, Scalable, Smoothable
from fifstudio.models.scaling import STRONGEST

# The Hurst exponent at the smooth end of the range, and the least that data is matched with.
GLASSY, ROUGHEST = 3.0, 0.02
# Values whose dimension takes no noticeable time.
QUICK = 20_000
BY_THEOREM, BY_MEASUREMENT = 1e-8, 4e-3


def _scalable(model: Model) -> Scalable:
    if not isinstance(model, Scalable):
        raise InputError.at(
            "scaling", f"a {model.kind} model has no single scaling to set; edit its own factors"
        )
    return model


def with_scaling(model: Model, factor: float) -> Model:
    """Set every scaling factor to `factor`, on all axes of a product and inside an integral too."""
    if isinstance(model, Derived):
        return model.replace(of=with_scaling(model.of, factor))
    scalable = _scalable(model)
    return scalable.with_scalings([factor] * len(scalable.scalings()))


def why_no_dimension(model: Model) -> str | None:
    """Say why no dimension can be chosen for a model of this kind, or give None if one can."""
    if isinstance(model, Derived):
        return f"an {model.kind} always has dimension {model.n}; roughen the model inside it instead"
    if not isinstance(model, Scalable):
        return f"a {model.kind} model has no scaling to adjust; edit its own factors"
    return None


def at_strength(model: Model, strength: float) -> Model:
    """Resize the scaling, keeping its pattern, so that the strongest map shrinks heights by `strength`."""
    scalable = _scalable(model)
    if not scalable.contraction():
        scalable = _scalable(with_scaling(model, 1e-9))
    return scalable.with_scalings([s / scalable.contraction() * strength for s in scalable.scalings()])


def _dimension(model: Model, strength: float, exact: bool, thinning: int = 1) -> float:
    checkpoint()
    scaled = at_strength(model, strength)
    if exact and (value := scaled.dimension()) is not None:
        return value
    measured = measure_model(scaled, thinning=thinning)
    if measured.dimension is None:
        raise InputError.at(
            "dimension", f"no theorem applies, and it cannot be measured. {measured.reason[:-1]}"
        )
    return measured.dimension


@dataclass(frozen=True, eq=False)
class DimensionRange:
    """Tabulates the dimensions that one pattern of scaling gives as its strength changes."""

    model: Model
    # Whether the theorem gives them, or the measurement.
    exact: bool
    strengths: Array
    dimensions: Array

    @property
    def low(self) -> float:
        return float(self.dimensions[0])

    @property
    def high(self) -> float:
        return float(self.dimensions[-1])

    @property
    def text(self) -> str:
        """State the range, rounded inwards so that both ends can be asked for."""
        return f"{self.low:g} to {math.floor(self.high * 1000) / 1000:g}"

    def near(self, dimension: float) -> Model:
        """Give a model of about this dimension at once."""
        # D is close to a straight line in log |s|, but for the flat stretch at its least.
        first = max(int(np.searchsorted(self.dimensions, self.low + 1e-9)) - 1, 0)
        logs = np.log(self.strengths[first:])
        return at_strength(self.model, math.exp(np.interp(dimension, self.dimensions[first:], logs)))

    def check_hurst(self, hurst: float) -> None:
        least, most = (self.model.n + 1 - end for end in (self.high, self.low))
        if least < most and not least <= hurst <= most + 1e-9:
            raise InputError.at(
                "hurst",
                f"{hurst:g} is out of reach; choose from {math.ceil(least * 1000) / 1000:g} to {most:g}",
            )

    def check(self, dimension: float, least: float = -math.inf) -> None:
        if max(self.low, least) - 1e-6 <= dimension <= self.high + 1e-6:
            return
        if self.high == self.low:
            way = f"this model stays at {self.low:g} whatever its scaling; give the data or the scaling more relief"
        else:
            way = f"with this pattern of scaling, choose from {self.text}"
        raise InputError.at("dimension", f"{dimension:g} is out of reach; {way}")

    def solve(self, dimension: float) -> Model:
        """Find the model of this dimension, within 1e-6 by theorem or as near as the measurement can tell."""
        self.check(dimension)
        if self.high == self.low:
            return self.model
        tolerance = BY_THEOREM if self.exact else BY_MEASUREMENT
        # Aiming just above the least dimension finds the strongest scaling that has it, and keeps the pattern.
        target = min(max(dimension, self.low + 2 * tolerance), self.high)
        above = min(int(np.searchsorted(self.dimensions, target)), len(self.dimensions) - 1)
        # The table's measurements are rough, so they only suggest where to start.
        ends = [above - 1, above] if self.exact else [0, -1]
        logs, misses = np.log(self.strengths[ends]), self.dimensions[ends] - target
        guess = float(np.interp(target, self.dimensions, np.log(self.strengths)))
        best, last_side = (abs(misses[1]), logs[1]), -1
        for _ in range(200 if self.exact else 8):
            if best[0] <= tolerance:
                break
            miss = _dimension(self.model, math.exp(guess), self.exact) - target
            best, side = min(best, (abs(miss), guess)), int(miss > 0)
            # False position, with the Illinois halving so that neither end sticks.
            misses[1 - side] /= 2 if side == last_side else 1
            logs[side], misses[side], last_side = guess, miss, side
            flat = misses[0] <= self.low - target
            guess = float(logs.mean() if flat and self.exact else np.interp(0, misses, logs))
            if not self.exact and logs[0] < (step := logs[side] - 0.8 * miss) < logs[1] and flat:
                guess = float(step)
        return at_strength(self.model, math.exp(best[1]))


@dataclass(frozen=True, eq=False)
class HurstRange(DimensionRange):
    """Counts n + 1 less the Hurst exponent as the dimension, which goes on below n where the true one stops."""

    def near(self, dimension: float) -> Model:
        return cast(HasHurst, self.model).with_hurst(self.model.n + 1 - dimension, rounds=1)

    def solve(self, dimension: float) -> Model:
        self.check(dimension)
        return cast(HasHurst, self.model).with_hurst(self.model.n + 1 - dimension)

    @property
    def text(self) -> str:
        return f"{self.model.n} to {math.floor(self.high * 1000) / 1000:g}"


def _hurst_range(model: Any) -> HurstRange:
    # The most that the pattern reaches: every factor that is not 0 as large as it may be.
    sizes = model.scalings()[0]
    hurst = model.with_scalings([STRONGEST * (sizes != 0 if sizes.any() and not sizes.all() else 1)]).hurst()
    ends = [model.n] * 2 if hurst is None else [model.n + 1 - GLASSY, model.n + 1 - hurst]
    return HurstRange(model, True, np.array([0, STRONGEST]), np.array(ends, dtype=float))


def dimension_range(model: Model) -> DimensionRange:
    if isinstance(model, HasHurst):
        return _hurst_range(model)
    if why_not := why_no_dimension(model):
        raise InputError.at("dimension", why_not)
    exact = at_strength(model, STRONGEST).dimension() is not None
    strengths = np.append(
        1e-6, np.geomspace(0.05, STRONGEST, 27) if exact else [0.2, 0.4, 0.55, 0.75, STRONGEST]
    )
    dimensions = np.full(len(strengths), float(model.n))
    for i in range(len(strengths) - 1, 0 if not exact else -1, -1):
        dimensions[i] = _dimension(model, strengths[i], exact, 1 if strengths[i] == STRONGEST else 16)
        if dimensions[i] == model.n:
            break
    return DimensionRange(model, exact, strengths, np.minimum.accumulate(dimensions[::-1])[::-1])


def with_dimension(model: Model, dimension: float) -> Model:
    """Resize the scaling, keeping its pattern, to give this dimension. A refusal states the range."""
    reachable = dimension_range(model)
    reachable.check(number(dimension, "dimension"), least=model.n)
    return reachable.solve(float(dimension))


def with_hurst(model: Model, hurst: float) -> Model:
    """Resize the scaling to give this Hurst exponent. Some models can go above 1, and are smooth there."""
    reachable = dimension_range(model)
    reachable.check_hurst(number(hurst, "hurst"))
    return reachable.solve(model.n + 1 - number(hurst, "hurst"))


@lru_cache(maxsize=2)
def stated_dimension(model: Model) -> float | None:
    """Give the roughness that the window shows: n + 1 less the Hurst exponent, measured if need be."""
    if isinstance(model, HasHurst):
        return None if (hurst := model.hurst()) is None else model.n + 1 - hurst
    return model.dimension() or measure_model(model).dimension


def _nominal(model: Model) -> float | None:
    """n + 1 − H, without measuring. Where no theorem gives it, it is as if all factors were their mean."""
    if isinstance(model, HasHurst):
        return None if (hurst := model.hurst()) is None else model.n + 1 - hurst
    if model.values.size <= QUICK and (model.dimension() or 0) > model.n:
        return model.dimension()
    if not isinstance(model, Scalable) or not model.contraction():
        return None
    mean = max(float(np.abs(scaling).mean()) for scaling in model.scalings())
    return model.n + 1 + math.log(mean) / math.log(model.ladder().ratios.max())


def with_roughness_of(model: Model, other: Model) -> Model:
    """Make a model as rough as another. It is quick, so that the window can switch constructions."""
    if model is other or not isinstance(model, Scalable) or not isinstance(other, Scalable):
        return model
    if not other.contraction():
        return with_scaling(model, 0)
    wanted, result = _nominal(other), cast(Model, model)
    for _ in range(8):
        if wanted is None or (now := _nominal(result)) is None or abs(now - wanted) < 1e-4:
            break
        strength = cast(Scalable, result).contraction() * float(result.ladder().ratios.max()) ** (
            wanted - now
        )
        result = at_strength(result, min(strength, STRONGEST))
    return result


def can_be_smooth(model: Model) -> bool:
    return isinstance(model, Smoothable) and model.can_be_smooth


def made_smooth(model: Model, order: int) -> Model:
    """Give the model `order` continuous derivatives, 1 or 2. Settings that already suit are kept."""
    if order not in (1, 2):
        raise InputError.at("order", f"{order} is not offered; use 1 for C¹ or 2 for C²")
    if not (isinstance(model, Smoothable) and model.can_be_smooth):
        raise InputError.at(
            "model", "only a grid or a product of built-in curves can be made smooth; use one of those"
        )
    return model.made_smooth(order)


def data_hurst(model: Model, span: Span | None = None, spectral: bool = False) -> float:
    """Measure the Hurst exponent of the data's own samples, but give no less than a model can have."""
    if spectral:
        return max(spectrum_of(data_samples(model)).over(span).hurst, ROUGHEST)
    if (measured := measure_data(model)).hurst is None or (hurst := measured.over(span).hurst) is None:
        raise InputError(f"The data's roughness cannot be matched. {measured.reason[:-1]}")
    return max(hurst, ROUGHEST)


def reachable_hurst(model: Model, hurst: float) -> float:
    """Give this Hurst exponent, or the least that the model can reach. Level stretches raise that least."""
    reachable = dimension_range(model)
    return hurst if reachable.low == reachable.high else max(hurst, model.n + 1 - reachable.high)


def with_nearest_hurst(model: Model, hurst: float) -> Model:
    """Set the Hurst exponent, or the nearest one that the model can reach."""
    reachable = dimension_range(model)
    return reachable.solve(float(np.clip(model.n + 1 - hurst, reachable.low, reachable.high)))
