def print_table(rows):
    """As Markdown, ready for docs/figures.md."""
    for row in [("Measure", "Result", "Target"), ("---",) * 3, *rows]:
        print(f"| {' | '.join(row)} |")
