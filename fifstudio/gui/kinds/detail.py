"""The controls for the detail that the `seamless` and `scattered` kinds share: its style, and erosion."""

import random
from collections.abc import Callable
from typing import cast

from PySide6.QtWidgets import QWidget

from fifstudio.api.refining import restyled, water_of
from fifstudio.core import InputError
from fifstudio.core.numerals import parse_bound
from fifstudio.design.erosion import why_no_erosion, with_erosion
from fifstudio.gui.sheets.tints import number_text
from fifstudio.gui.state.binding import M
from fifstudio.gui.widgets.basics import button, label, row, set_text_or_hide
from fifstudio.gui.widgets.erosion_slider import ErosionSlider
from fifstudio.gui.widgets.line_edit import words_in
from fifstudio.gui.widgets.panel import Panel
from fifstudio.gui.widgets.style_picker import StylePicker
from fifstudio.models import Erodible, HasStyle, Model, SeamlessModel
from fifstudio.models.limits import ends_of, limits_of

# From a panel's model to the seamless model that holds its detail, if it has any.
DetailOf = Callable[[M], SeamlessModel | None]


def add_erosion(panel: Panel) -> None:
    binding, document, control = panel.binding, panel.binding.document, ErosionSlider()

    def erode(erosion: float) -> None:
        binding.attempt("Erosion", lambda model: with_erosion(model, erosion, *water_of(document.project)))

    tip = "The sea level or the units have changed since the land was carved, so its rivers end in the wrong place."
    again = button("Carve for the present sea and units", tip, lambda: erode(control.erosion))
    hint = label(role="hint")

    def refresh(model: Erodible) -> None:
        carving, why_not = model.carving, why_no_erosion(binding.model)
        control.show_erosion(carving.erosion if carving else 0)
        control.setEnabled(not why_not or bool(carving))
        set_text_or_hide(hint, f"{why_not}." if why_not else "")
        again.setVisible(bool(carving and (carving.sea, carving.aspect) != water_of(document.project)))

    def follow_the_sea(changed: set[str]) -> None:
        if "sea" in changed:
            refresh(binding.model)

    # A surface inside an integral is not the land that the user sees.
    if binding.model.n == 2 and binding.model is document.model:
        control.chosen.connect(erode)
        panel.heading("Erosion")
        for widget in (control, hint, again):
            panel.add(widget)
        panel.watch(refresh)
        document.view_changed.connect(follow_the_sea)
        panel.retiring.connect(lambda: document.view_changed.disconnect(follow_the_sea))


def add_bounds(panel: Panel[M]) -> None:
    """Add the field for the bounds of the values."""

    def read(model: Model) -> str:
        return " to ".join(map(number_text, ends_of(limits))) if (limits := limits_of(model)) else ""

    def write(model: Model, text: str) -> Model:
        ends = [parse_bound(word) for word in words_in(text)]
        if ends != [None] and len(ends) != 2:
            raise InputError("give two numbers, as in 0 to 100, or 0 to inf")
        return model.replace(limits=None if ends == [None] else ends)

    tip = "Every value stays within these, as in 0 to 100, or 0 to inf for rainfall. Empty sets none."
    panel.text("Bounds", tip, read, write).setPlaceholderText("none")


def add_style(panel: Panel[M], detail_of: DetailOf[M], *beside: QWidget) -> None:
    """Add the style picker, and Shuffle with these widgets beside it."""
    binding = panel.binding
    panel.heading("Style of the detail")
    picker = panel.add(StylePicker())
    picker.chosen.connect(
        lambda given: binding.edit_slowly("Style", lambda model: restyled(cast(HasStyle, model), given))
    )

    def refresh(model: M) -> None:
        detail = detail_of(model)
        picker.show_style(detail.style.name if detail and detail.style and detail.is_styled else None)

    def shuffle() -> None:
        seed = random.randrange(2**32)
        binding.edit_slowly("Shuffle", lambda model: cast(HasStyle, model).shuffled(seed))

    panel.watch(refresh)
    tip = "Other detail of the same kind, through the same points."
    panel.add(row(button("Shuffle", tip, shuffle), *beside))


def offer_overlap(panel: Panel[M], detail_of: DetailOf[M], switch: Callable[[M], Model]) -> None:
    """Offer to blend the regions of a project that was saved without overlap."""

    def has_squares(model: M) -> bool:
        return bool((detail := detail_of(model)) and detail.rate and not detail.overlap)

    panel.note(
        lambda model: (
            "The regions of this project do not overlap, so close up they show." * has_squares(model)
        )
    )
    tip = (
        "Let each region's detail fade into its neighbours'. The knots stay, and the detail changes a little."
    )
    panel.only_when(panel.add(panel.action("Blend the regions", tip, switch)), has_squares)
