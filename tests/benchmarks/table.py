from itertools import chain


def print_table(rows, headings=("Measure", "Result", "Target")):
    """As Markdown, ready for docs/figures.md."""
    for row in chain([headings, ("---",) * len(headings)], rows):
        print(f"| {' | '.join(row)} |", flush=True)
