"""What an edit costs after 10,000 others, over its cost after 1,000. In processor time."""

import os
import random
import tempfile
import time
from pathlib import Path

import coviewer
from tests.benchmarks.table import print_table
from tests.study.records import pulses

EDITS = {
    "A verdict": lambda review, start_s: review.set_quality(start_s, start_s + 1, "bad"),
    "An episode": lambda review, start_s: review.add_episode("impulse", start_s, start_s + 1),
}
TIMED = 200


def costs_ms(edit, path):
    starts_s = random.Random(0).sample(range(0, 21_000, 2), 10_000 + TIMED)
    with coviewer.open_review(coviewer.from_arrays(pulses(21_001), 125), path) as review:
        clock_s = []
        for start_s in starts_s:
            clock_s.append(time.process_time())
            edit(review, start_s)
    return [1000 * (clock_s[n + TIMED - 1] - clock_s[n - 1]) / TIMED for n in (1000, 10_000)]


def main():
    rows = []
    for name, edit in EDITS.items():
        with tempfile.TemporaryDirectory() as folder:
            os.environ["COVIEWER_HOME"] = folder
            early, late = costs_ms(edit, Path(folder, "review.h5"))
        rows.append((name, f"{late / early:.1f}× ({late:.1f} ms, {early:.1f} ms)"))
    print_table(rows, ("Edit, saved", "After 10,000 over after 1,000"))


if __name__ == "__main__":
    main()
