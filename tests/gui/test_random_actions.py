"""For a longer run, set FIFSTUDIO_ACTIONS to the number of actions and FIFSTUDIO_SEEDS to a list such as 1,2,3."""

import logging
import os

import pytest

from tests.support.monkey import Monkey


@pytest.mark.parametrize("convergence_seen", [True], ids=["seen"])
@pytest.mark.parametrize("seed", [int(seed) for seed in os.environ.get("FIFSTUDIO_SEEDS", "1").split(",")])
def test_random_actions_raise_nothing(studio, tmp_path, caplog, seed):
    studio.watching = True
    monkey = Monkey(studio, seed, tmp_path)
    try:
        monkey.run(int(os.environ.get("FIFSTUDIO_ACTIONS", "35")))
    finally:
        print(*monkey.log[-25:], sep="\n")
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]
    studio.command("tool.select")
    studio.window.document.saved_state = studio.window.document.state
    studio.command("example.table2")
    studio.settle()
    assert studio.frame.model is studio.model and studio.model.values.shape == (9, 9)
