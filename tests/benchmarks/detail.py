"""What each part of the matching adds: `python -m tests.benchmarks.detail [TERRAIN]`.

The first 257 × 257 samples are thinned by 8 and refined again. The style is the rest of the terrain if that is
as large, and otherwise the built-in mountains. Each figure is the mean of four seeds.
"""

import sys
from unittest import mock

import numpy as np

import fifstudio
from fifstudio.gui.files.terrain import jacksboro_corner
from fifstudio.models.seamless import matching, patches
from tests.support.terrain import EVERY, bicubic, grid_showing, pit_share, relative_error

terrain = (fifstudio.load(sys.argv[1]).model if sys.argv[1:] else jacksboro_corner()).values
truth, beside = terrain[:257, :257], terrain[:, 257:]
data = fifstudio.GridModel.through([range(257)] * 2, truth)


def show(title, surfaces):
    figures = np.mean(
        [(grid_showing(f), relative_error(f, truth), 100 * pit_share(f)) for f in surfaces], axis=0
    )
    print("{:<44} grid {:.2f}  error {:.2f}  pits {:.1f}%".format(title, *figures))


show("the real terrain", [truth])
show("bicubic", [bicubic(truth[::EVERY, ::EVERY], EVERY)])
for name, style in (("own detail", None), ("a style", beside if beside.shape[1] >= 257 else "mountains")):
    for title, agreement, untilted in (
        ("likeness alone", 0, 0),
        ("with the untilted form", 0, patches.UNTILTED),
        ("and with agreement", matching.AGREEMENT, patches.UNTILTED),
    ):
        with (
            mock.patch.object(matching, "AGREEMENT", agreement),
            mock.patch.object(patches, "UNTILTED", untilted),
        ):
            show(
                f"{name}, {title}",
                [fifstudio.refine(data, EVERY, style=style, seed=k).sample(257) for k in range(4)],
            )
