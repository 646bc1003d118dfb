"""The `mirrored` kind: one domain, every second region a mirror image, and a scaling that varies smoothly."""

from fifstudio.models.mirrored.model import MirroredModel

__all__ = ["MirroredModel"]
