"""Choose the frame that suits a model."""

from dataclasses import replace

from ..models import InputError, Model
from .frames import Frame
from .surfaces import surface_frame
from .view import View


def make_frame(model: Model, view: View, detail: int) -> Frame:
    """`detail` is the number of samples along a side of a surface."""
    if view.steps is None and model.limit_obstacle:
        return make_frame(model, replace(view, steps=view.last_step), detail)
    if model.n != 2:
        raise InputError(f"only surfaces can be drawn, and this model has {model.n} axes")
    return surface_frame(model, view, detail)
