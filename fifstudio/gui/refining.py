"""Commands that rework the open data: fill its gaps, add detail, fit it."""

from collections.abc import Callable

from fifstudio.gui.dialogs.refining import DetailDialog, FitDialog
from fifstudio.gui.files import Files
from fifstudio.models import Gridded, Model
from fifstudio.models.gaps import fill_gaps


def has_table(model: Model) -> bool:
    return isinstance(model.core, Gridded)


def has_gaps(model: Model) -> bool:
    return isinstance(model, Gridded) and model.missing is not None


def _edit_when_done(files: Files, label: str, work: Callable[[], Model]) -> None:
    document, before = files.document, files.document.model

    def done(model: Model) -> None:
        if document.model is before:
            document.edit(label, lambda _: model)
        else:
            files.banner.warn(f"{label}: the model changed meanwhile, so nothing was done. Try again.")

    files.tasks.start(label, work, done)


def fill_the_gaps(files: Files) -> None:
    model = files.document.model
    _edit_when_done(files, "Fill the gaps", lambda: model.replace(values=fill_gaps(model.values)))


def offer_to_fill(files: Files) -> None:
    """After a file is opened."""
    if has_gaps(files.document.model):
        lines = (*files.document.state.project.notes, "Some cells have no data, and show as holes.")
        files.banner.show_message("\n".join(lines), remedy=("Fill the gaps", lambda: fill_the_gaps(files)))


def choose_detail(files: Files) -> None:
    if work := DetailDialog(files.window, files.document).ask():
        _edit_when_done(files, "Add detail", work)


def choose_fit(files: Files) -> None:
    if model := FitDialog(files.window, files.document).ask():
        files.document.edit("Fit", lambda _: model)
