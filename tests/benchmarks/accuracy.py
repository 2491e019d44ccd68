"""Prints every accuracy figure of docs/figures.md. It takes a few minutes.

COVIEWER_DATA=… python -m tests.benchmarks.accuracy
"""

import os
from pathlib import Path

from tests.benchmarks import (
    beat_accuracy,
    lasting_accuracy,
    line_accuracy,
    method_accuracy,
    span_accuracy,
)
from tests.benchmarks.table import print_table

if __name__ == "__main__":
    data = Path(os.environ["COVIEWER_DATA"])
    print("Cardiac output\n")
    print_table(method_accuracy.output_rows(data), method_accuracy.OUTPUT_HEADINGS)
    parts = {
        "Beats": beat_accuracy,
        "The line": line_accuracy,
        "Lasting trouble": lasting_accuracy,
        "Methods": method_accuracy,
    }
    for title, part in parts.items():
        print(f"\n{title}\n")
        print_table(part.rows(data))
    print("\nLabelled spans\n")
    print_table(span_accuracy.rows(data, held_out=True))
