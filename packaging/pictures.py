"""Draw the gallery's thumbnails with the program itself: `python packaging/pictures.py`."""

from dataclasses import replace

from PIL import Image

from fifstudio import ExportOptions
from fifstudio.gui.examples import examples, load_example
from fifstudio.scene.pictures import picture


def thumbnails() -> None:
    for example in examples():
        project = load_example(example.name)
        view = {"zoom": 1.12, **project.view, "axes": False}
        options = ExportOptions(steps=project.view.get("steps"), pixels=(400, 280))
        image = Image.fromarray(picture(replace(project, view=view), options)).convert("RGB")
        example.thumbnail.parent.mkdir(exist_ok=True)
        image.save(example.thumbnail, quality=88, subsampling=0)


if __name__ == "__main__":
    thumbnails()
