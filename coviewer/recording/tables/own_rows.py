"""One table may hold a whole cohort's rows, and another patient's must never be taken."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import is_missing
from coviewer.recording.tables.typed import Table, naming
from coviewer.wording import listed

_RECORDING_COLUMN = re.compile(r"(rec|record(ing)?|file|path)_?(id|name|path)?")
_PATIENT_COLUMN = re.compile(r"(subject|patient|participant|animal|case)_?(id|name|no|number)?")
_PLACE_COLUMN = re.compile(r"(site|cent(re|er)|hospital|folder)_?(id|name)?")
_SUFFIX = re.compile(r"\.[a-z][a-z\d]{0,7}(\.gz)?$")


class _Named(NamedTuple):
    """A recording as a cell or a path names it, in lower case."""

    folders: tuple[str, ...]
    file: str

    @classmethod
    def of(cls, text: str) -> "_Named":
        # A leading apostrophe keeps a spreadsheet from running the cell.
        *folders, file = re.split(r"[\\/]", _folded(text.removeprefix("'")))
        return cls(tuple(each for each in folders if each.strip(".")), file)


def named_recordings(table: Table) -> set[str]:
    """What its column of recordings holds. Empty if it has none."""
    column = next(filter(_RECORDING_COLUMN.fullmatch, table.columns), "")
    return {cell for row in table.rows if not is_missing(cell := row.cells.get(column, ""))}


def own_rows(table: Table, recording: Recording) -> Table:
    """The rows that are for this recording. A table that names only others is refused."""
    is_named = False
    for pattern in (_RECORDING_COLUMN, _PATIENT_COLUMN, _PLACE_COLUMN):
        for column in filter(pattern.fullmatch, table.columns):
            owners = {row.cells[column] for row in table.rows if not is_missing(row.cells[column])}
            if pattern is _PLACE_COLUMN:
                own = _own_places(owners, recording)
            else:
                own = own_names(owners, recording.name, recording.path)
            is_own = bool(own)
            if len(owners) == 1 and not own:
                # A patient's number need not be the file's name.
                is_other = pattern is _RECORDING_COLUMN or _is_sibling(min(owners), recording.name)
                own = owners if is_named or not is_other else own
            if owners:
                table = _rows_of(table, column, owners, own, recording)
            is_named = is_named or is_own
    return table


def _rows_of(
    table: Table, column: str, owners: set[str], own: set[str], recording: Recording
) -> Table:
    title = table.titles[column]
    if not own:
        others = listed([repr(owner) for owner in sorted(owners)])
        raise CoviewerError(
            f"By its column {title}, its rows are for {others}, and none is known to be for "
            f"{_with_folder(recording)}. Name this recording in a column record, or keep only its "
            f"rows and remove the column {title}."
        )
    if own == owners:
        return table
    rows, owner = [], ""
    for row in table.rows:
        # People write a name once, on its first row.
        owner = owner if is_missing(row.cells[column]) else row.cells[column]
        if not owner:
            with naming(row):
                raise CoviewerError(f"{title} is empty. Say whose row it is.")
        if owner in own:
            rows.append(row)
    return replace(table, rows=tuple(rows))


def own_names(owners: set[str], name: str, path: Path | None) -> set[str]:
    """Those of a column's cells that mean the recording of this name and path."""
    here, name = _Named.of(str(path or name)), _folded(name)
    named = {owner: _Named.of(owner) for owner in owners}
    alike = {
        owner: each
        for owner, each in named.items()
        if name in (each.file, _SUFFIX.sub("", each.file))
    } or {owner: each for owner, each in named.items() if _is_respelled(each.file, name, here)}
    if any(each.file == here.file for each in alike.values()):
        alike = {owner: each for owner, each in alike.items() if each.file in (here.file, name)}
    depths = {owner: _shared_folders(each, here) for owner, each in alike.items()}
    deepest = max(depths.values(), default=0)
    nearest = {owner for owner in alike if depths[owner] == deepest}
    if fitting := {owner for owner in nearest if len(alike[owner].folders) == deepest}:
        return fitting
    # The files may have been moved since. That is harmless unless folders tell recordings apart.
    places = {alike[owner].folders for owner in nearest}
    if len(places) != 1:
        return set()
    return set() if _is_elsewhere(places.pop(), deepest, here, [*named.values()]) else nearest


def _is_respelled(file: str, name: str, here: _Named) -> bool:
    """A spreadsheet drops leading zeros, and our exports add folders to names that clash."""
    if name.isdecimal() and file.isdecimal():
        return name.lstrip("0") == file.lstrip("0")
    tails = ("-".join(here.folders[first:]) for first in range(len(here.folders)))
    return any(file == f"{name}-{tail}" for tail in tails)


def _shared_folders(one: _Named, other: _Named) -> int:
    """How many folders are the same, counted from the file upwards."""
    pairs = list(zip(reversed(one.folders), reversed(other.folders), strict=False))
    return next((count for count, (a, b) in enumerate(pairs) if a != b), len(pairs))


def _is_elsewhere(folders: tuple[str, ...], shared: int, here: _Named, all_: list[_Named]) -> bool:
    """Whether the first folder that differs is another site's, and not just an earlier place."""
    if shared >= len(here.folders):
        return False
    theirs, ours = folders[-1 - shared], here.folders[-1 - shared]
    return _is_sibling(theirs, ours) or any(_shared_folders(each, here) > shared for each in all_)


def _is_sibling(one: str, other: str) -> bool:
    """True of "bed1" and "bed12", "site A" and "site B", and of two numbers of one length."""
    if one.isdecimal() and other.isdecimal():
        return len(one) == len(other)
    first, second = (
        re.sub(r"\d+|(?<=[\s_-])[a-z]$|(?<=site)[a-z]$", "#", each.casefold())
        for each in (one, other)
    )
    return first == second


def _own_places(owners: set[str], recording: Recording) -> set[str]:
    """A site that is no folder and has no number may be that of an injection, and picks nothing."""
    folders = _Named.of(str(recording.path or "")).folders
    if own := {owner for owner in owners if _folded(owner) in folders}:
        return own
    first, *others = sorted(owners) or [""]
    return set() if others and all(_is_sibling(first, each) for each in others) else owners


def _with_folder(recording: Recording) -> str:
    path = recording.path
    return Path(path.parent.name, path.name).as_posix() if path else recording.name


def _folded(name: str) -> str:
    """macOS spells the accents of file names apart from their letters, and people do not."""
    return unicodedata.normalize("NFC", name).casefold()
