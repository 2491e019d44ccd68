"""The progress of one long piece of work, on a terminal only."""

from collections.abc import Iterator
from contextlib import contextmanager

from coviewer.progress import Progress


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    from tqdm import tqdm

    layout = f"{title} {{percentage:3.0f}}% {{bar}} {{remaining}}"
    with tqdm(total=1, bar_format=layout, delay=1, disable=None, leave=False) as bar:
        yield lambda share_done: bar.update(share_done - bar.n)
