"""Writing files so that an interruption never leaves half of one."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` once all has gone well.

    Its name is fixed, so what a killed process left is cleared by the next attempt.
    """
    draft = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise CoviewerError(
            f"{path} cannot be written: {error.strerror or error}. Close it in other programs, "
            "make room, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_json(path: Path, content: Any) -> None:
    """Strict JSON: NaN is refused."""
    with drafting(path) as draft:
        draft.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", "utf-8")
