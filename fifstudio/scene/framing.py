"""Choose the frame that suits a model."""

from ..models import InputError, Model
from .frames import Frame
from .surfaces import surface_frame
from .view import View


def make_frame(model: Model, view: View, detail: int) -> Frame:
    """`detail` is the number of samples along a side of a surface."""
    if model.n != 2:
        raise InputError(f"only surfaces can be drawn, and this model has {model.n} axes")
    return surface_frame(model, view, detail)
