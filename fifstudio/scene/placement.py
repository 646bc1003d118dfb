"""From true values to VTK's world coordinates, where a model is about one unit wide whatever its units."""

from dataclasses import dataclass, replace

import numpy as np

from fifstudio.models.checks import Array
from fifstudio.scene.view import View

# The height of a surface in the world before exaggeration.
RELIEF = 0.32
# Sides more unequal than this are taken to have unrelated units.
LONGEST_ASPECT = 8
VIEW_ANGLE = 24.0


def drawn_sides(spans: Array) -> Array:
    """How long each side is drawn, the longest being 1."""
    sides = spans / spans.max()
    return np.where(sides < 1 / LONGEST_ASPECT, 0.75, sides)


@dataclass(frozen=True, eq=False)
class Placement:
    """world = (true − centre) · scale"""

    centre: Array
    scale: Array

    @classmethod
    def fitting(cls, bounds: Array, solid: bool) -> "Placement":
        """`solid` when the upward axis is a length like the others, not a height."""
        spans = bounds[:, 1] - bounds[:, 0]
        sides = drawn_sides(spans if solid else spans[:2])
        sides = sides * 1.3 / np.linalg.norm(sides) if solid else np.append(sides, RELIEF)
        return cls(bounds.mean(axis=1), sides / spans)

    def suits(self, other: "Placement") -> bool:
        """Whether a frame that `other` fits still looks fine here. Refitting on every edit would jolt."""
        growth, shift = self.scale / other.scale, np.abs(self.to_world(other.centre))
        same_floor = np.allclose(growth[:2], 1, rtol=1e-9) and (shift[:2] < 1e-9).all()
        return bool(same_floor and 0.3 < growth[2] < 2.2 and shift[2] < 0.7 * RELIEF)

    def exaggerated(self, factor: float) -> "Placement":
        return replace(self, scale=self.scale * (1, 1, factor))

    def to_world(self, points: Array) -> Array:
        return (points - self.centre) * self.scale

    def to_true(self, points: Array) -> Array:
        return points / self.scale + self.centre


@dataclass(frozen=True, eq=False)
class Camera:
    """A camera in front of a picture of `size` pixels, whose origin is at the bottom left."""

    focus: Array
    # Unit vectors: to the right, upward, and from the focus to the camera.
    basis: Array
    distance: float
    # Half the picture's height at the focus, in world units.
    parallel_scale: float
    parallel: bool
    size: Array

    @classmethod
    def of(cls, view: View, size: tuple[int, int], tall: bool) -> "Camera":
        azimuth, elevation = np.radians([view.azimuth, view.elevation])
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        back = np.array(
            [*np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)]
        )
        width, height = max(size[0], 1), max(size[1], 1)
        parallel_scale = max(0.8 if tall else 0.68, 0.84 * height / width) / view.zoom
        # Perspective enlarges the near corner, so the camera aims a little low.
        basis = np.array([right, np.cross(back, right), back])
        focus = np.array(view.pan) + np.array([0.0, -0.09 * np.sin(2 * elevation), 0]) @ basis
        distance = parallel_scale / np.tan(np.radians(VIEW_ANGLE / 2))
        return cls(
            focus,
            basis,
            20.0 if view.parallel else distance,
            parallel_scale,
            view.parallel,
            np.array([width, height]),
        )

    @property
    def position(self) -> Array:
        return self.focus + self.distance * self.basis[2]

    @property
    def pixel(self) -> float:
        """The size of a pixel at the focus, in world units."""
        return 2 * self.parallel_scale / self.size[1]

    def project(self, points: Array) -> Array:
        seen = (points - self.focus) @ self.basis.T
        nearness = 1 if self.parallel else self.distance / np.maximum(self.distance - seen[..., 2:], 1e-6)
        return seen[..., :2] * nearness / self.pixel + self.size / 2

    def ray(self, pixel: Array) -> tuple[Array, Array]:
        """A start and a unit direction."""
        through = self.focus + (pixel - self.size / 2) * self.pixel @ self.basis[:2]
        start = through + self.distance * self.basis[2] if self.parallel else self.position
        return start, (through - start) / np.linalg.norm(through - start)
