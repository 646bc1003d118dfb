"""Print each speed ratio, both sides measured in this run."""

import sys

from tests.benchmarks import engine

GROUPS = {"engine": engine.rows}

missed = 0
for group in sys.argv[1:] or GROUPS:
    for what, measured, against, unit, limit in GROUPS[group]():
        ratio = measured / against
        missed += ratio > limit
        verdict = "MISSED" if ratio > limit else "ok"
        print(
            f"{what:<52}{measured:8.3f} /{against:8.3f} {unit:<3}= {ratio:5.2f}  (at most {limit}) {verdict}",
            flush=True,
        )
sys.exit(int(missed > 0))
