"""Draws a self-affine surface with a direction, a shortest wave, a skewness or a kurtosis."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.core import Array, Box, InputError, Mask, checkpoint
from fifstudio.core.checks import number, numbers, shape_text
from fifstudio.design.rough import MAX_SYNTHESISED
from fifstudio.design.surrogates.canvas import MIN_SIDE, Canvas
from fifstudio.design.surrogates.heights import check_pair, johnson, missed, shape_of, standardised
from fifstudio.design.surrogates.iaaft import iaaft, random_phases, with_heights

MAX_RATIO = 1000
# Without a size, the longer side gets at least this many cells, and the shortest wave this many samples.
USUAL_CELLS, SAMPLES_A_WAVE = 512, 4
NEWTON_STEPS = 30
# More rounds would gather the short waves of a spiky surface into a few cusps, and leave the rest smooth.
ROUNDS = 4


@dataclass(frozen=True)
class Texture:
    """What a rough surface can be given beyond its Hurst exponent and its roll-off."""

    # How many times as long as wide the features are, and the degrees from x at which they lie.
    anisotropy: tuple[float, float] | None = None
    skew: float | None = None
    kurtosis: float | None = None
    shortest: float | None = None

    @classmethod
    def checked(
        cls, anisotropy: ArrayLike | None, skew: float | None, kurtosis: float | None, shortest: float | None
    ) -> "Texture":
        pair = None
        if anisotropy is not None:
            if (given := numbers(anisotropy, "anisotropy")).shape != (2,):
                raise InputError.at("anisotropy", "give a ratio and an angle in degrees, as in 3 30")
            if not 1 <= given[0] <= MAX_RATIO:
                way = f"give 1 to {MAX_RATIO}, and the angle along which the features are long"
                raise InputError.at("anisotropy", f"a ratio of {given[0]:g} cannot be used; {way}")
            pair = float(given[0]), float(given[1])
        skew, kurtosis, shortest = (
            None if value is None else number(value, name)
            for name, value in (("skew", skew), ("kurtosis", kurtosis), ("shortest", shortest))
        )
        check_pair(skew or 0, kurtosis)
        if shortest is not None and shortest <= 0:
            raise InputError.at("shortest", "a wavelength is above 0; give such a length, or leave it out")
        return cls(pair, skew, kurtosis, shortest)

    def usual_size(self, box: Box) -> tuple[int, ...]:
        """Choose the samples along each side, with square cells."""
        sides = np.ptp(box, axis=1)
        needed = SAMPLES_A_WAVE * sides.max() / (self.shortest or math.inf)
        cells = 2 ** math.ceil(math.log2(min(max(needed, USUAL_CELLS), MAX_SYNTHESISED - 1)))
        return tuple(max(round(cells * side / sides.max()), MIN_SIDE) + 1 for side in sides)


def _check_shortest(canvas: Canvas, shortest: float, longest: float) -> None:
    if shortest < (least := 2 * canvas.gaps.max()) * (1 - 1e-9):
        cause = f"{shape_text(canvas.lattice.size)} samples hold no wave as short as {shortest:g}"
        raise InputError.at("shortest", f"{cause}; give at least {least:.4g}, or a larger size")
    if shortest > (most := min(longest, np.ptp(canvas.lattice.box, axis=1).min() / 2)):
        cause = f"{shortest:g} is over the roll-off length or half of a side"
        raise InputError.at("shortest", f"{cause}; give at most {most:.4g}")


def _power(canvas: Canvas, hurst: float, longest: float, texture: Texture) -> Array:
    """A power law that is level beyond the `longest` wave, and whose contours are ellipses."""
    (fx, fy), (ratio, degrees) = canvas.frequencies, texture.anisotropy or (1, 0)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    stretched = np.hypot(fx * cos + fy * sin, (fy * cos - fx * sin) / ratio)
    power = np.maximum(stretched * longest, 1) ** (-2 - 2 * hurst)
    power[0, 0] = 0
    return power * (np.hypot(fx, fy) * (texture.shortest or 0) <= 1 + 1e-9)


def _within_band(canvas: Canvas, field: Array, band: Mask, wanted: Array) -> Array:
    """Reach a skewness and a kurtosis by Newton's method, with no waves but those of the `band`."""
    from scipy.fft import irfft2, rfft2

    field = field.astype(float)
    for _ in range(NEWTON_STEPS):
        checkpoint()
        kept = canvas.written(field)
        field = (field - kept.mean()) / kept.std()
        kept = canvas.written(field)
        if np.abs(miss := wanted - (now := shape_of(kept))).max() < 1e-4:
            break
        square = field * field
        moves = [irfft2(rfft2(x) * band, canvas.shape) for x in (square, square * field)]
        moves = [move / np.abs(move).max() for move in moves]
        slopes = [(shape_of(kept + 1e-4 * canvas.written(move)) - now) / 1e-4 for move in moves]
        step = np.linalg.lstsq(np.transpose(slopes), miss, rcond=None)[0]
        step /= max(1, 4 * np.abs(step).max() / np.abs(field).max())
        field = field + step[0] * moves[0] + step[1] * moves[1]
    return field


def ordered_heights(
    canvas: Canvas, seed: int, hurst: float, rolloff: float | None, texture: Texture
) -> Array:
    """Draw the heights of the canvas's lattice, with a mean of 0 and a spread of 1."""
    longest = rolloff or float(np.ptp(canvas.lattice.box, axis=1).max())
    if texture.shortest:
        _check_shortest(canvas, texture.shortest, longest)
    power, rng = _power(canvas, hurst, longest, texture), np.random.default_rng(seed)
    if texture.skew is None and texture.kurtosis is None:
        return standardised(canvas.table(random_phases(canvas, power, rng)))
    pair = texture.skew or 0, texture.kurtosis
    heights = cache(partial(johnson, *pair))
    target = heights(canvas.written(np.empty(canvas.shape, bool)).size)
    if name := missed(target, *pair):
        cause = f"{len(target):,} samples are too few for so extreme a distribution"
        raise InputError.at(name, f"{cause}; give a larger size, or a milder figure")
    field = iaaft(canvas, power, heights, rng, rounds=ROUNDS)
    if not texture.shortest:
        return standardised(canvas.table(with_heights(canvas, field, heights)))
    # Setting the heights exactly would bring shorter waves back.
    field = _within_band(canvas, field, power > 0, shape_of(target))
    if name := missed(canvas.written(field), *pair):
        cause = f"waves of {texture.shortest:g} and longer cannot make so extreme a distribution"
        raise InputError.at(name, f"{cause}; allow shorter waves, or give a milder figure")
    return standardised(canvas.table(field))
