"""Writes a vocabulary as the file that a study edits."""

import json
from collections.abc import Iterable
from pathlib import Path

from coviewer.review.vocabulary import Kind

_HEADING = """\
# The kinds of episode that a reviewer can mark. As vocabulary.toml in a study's folder, it holds
# for new reviews. `name` is what files and exports carry, `key` is a digit from 1 to 9, and a
# kind with `rejects_beats = false` is only a label. Any other kind `spoils` "everything", or the
# "pulse" but not the mean pressure, or only cardiac "output".
"""


def write_vocabulary(kinds: Iterable[Kind], path: Path) -> None:
    path.write_text("\n".join([_HEADING, *map(_table, kinds)]), encoding="utf-8")


def _table(kind: Kind) -> str:
    # JSON's strings and truth values are TOML's too.
    fields = kind._asdict()
    del fields["position"]
    if not kind.spoils:
        del fields["spoils"]
    lines = (
        f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in fields.items()
    )
    return f"[[kind]]\n{''.join(lines)}"
