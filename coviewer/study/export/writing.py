"""Names an export's files, and puts them in place only once all are written."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.review.result import Result
from coviewer.study.export import csv_tables, data_card, dataset, edf_file, wfdb_files
from coviewer.study.export.item import Item, within
from coviewer.study.export.options import FORMATS, ExportOptions
from coviewer.study.export.splits import subjects_of
from coviewer.study.worklist.cohort import distinct_names

_DATE_IN_NAME = re.compile(r"[-_ ]?(?<!\d)\d{4}([-_.])\d\d\1\d\d([-_.T ]\d\d){0,3}(?!\d)")
_LONGEST_NAME = 100
_MARKS = (*csv_tables.MARKS, data_card.MARK, edf_file.MARK, wfdb_files.MARK)


def export_reviews(
    results: Sequence[Result],
    reviewers: Sequence[str],
    format: str,
    out: Path,
    options: ExportOptions | None = None,
    *,
    subjects: Sequence[str] | None = None,
    progress: Progress = unreported,
) -> list[Path]:
    """Returns the files written. If `progress` raises `Cancelled`, none is.

    `out` is a dataset's file and otherwise a folder; for one review it may be a .csv or .edf file.
    """
    if format not in FORMATS or not results:
        raise CoviewerError(f"Give one review or more, and a format from: {', '.join(FORMATS)}.")
    options = options or ExportOptions()
    items = _items(results, reviewers, subjects or [""] * len(results), options)
    is_lone_file = len(items) == 1 and format != "wfdb" and out.suffix.lower() == f".{format}"
    is_file = (format == "dataset" or is_lone_file) and not out.is_dir()
    folder, file_name = (out.parent, out.name) if is_file else (out, "")
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".exporting-", dir=folder) as staging:
            _write(items, format, Path(staging), file_name, options, progress)
            progress(1.0)
            return _move(Path(staging), folder, items)
    except OSError as error:
        raise CoviewerError(
            f"{out} cannot be written: {error.strerror or error}. Choose another place."
        ) from error
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # Only goes if it is still empty.


def _items(
    results: Sequence[Result],
    reviewers: Sequence[str],
    given: Sequence[str],
    options: ExportOptions,
) -> list[Item]:
    if not options.with_names:
        numbers = {name: number for number, name in enumerate(dict.fromkeys(reviewers), 1)}
        reviewers = [f"reviewer-{numbers[name]}" for name in reviewers]
    recordings = [result.recording for result in results]
    identities = [(each.path or Path(each.name), each.fingerprint) for each in recordings]
    distinct = list(dict.fromkeys(identities))
    name_of = dict(zip(distinct, distinct_names([path for path, _ in distinct]), strict=True))
    names = [_dated(name_of[each], options) for each in identities]
    subjects, repeats = subjects_of(recordings, names, given), Counter(identities)
    safe = [
        re.sub(r"[^A-Za-z0-9_-]", "_", f"{name}-{reviewer}" if repeats[each] > 1 else name)
        for name, reviewer, each in zip(names, reviewers, identities, strict=True)
    ]
    safe = distinct_names([Path(name[:_LONGEST_NAME]) for name in safe])
    with_notes = options.with_dates and options.with_names
    return [
        Item(result, _dated(result.recording.name, options), *about, options.with_dates, with_notes)
        for result, about in zip(results, zip(safe, reviewers, subjects, strict=True), strict=True)
    ]


def _dated(name: str, options: ExportOptions) -> str:
    return name if options.with_dates else _DATE_IN_NAME.sub("", name) or "record"


def _write(
    items: list[Item],
    format: str,
    folder: Path,
    file_name: str,
    options: ExportOptions,
    progress: Progress,
) -> None:
    if format == "dataset":
        dataset.write_dataset(items, folder / (file_name or "dataset.h5"), options, progress)
        return
    for index, item in enumerate(items):
        report = within(progress, index, len(items))
        if format == "wfdb":
            wfdb_files.write_wfdb(item, folder, report)
        elif format == "edf":
            edf_file.write_edf(item, folder / (file_name or f"{item.name}.edf"), report)
        elif file_name:
            csv_tables.write_tables(item, partial(_named_after, folder / file_name), report)
        else:
            csv_tables.write_tables(item, (folder / item.name).joinpath, report)


def _named_after(path: Path, table: str) -> Path:
    return path if table == "episodes.csv" else path.with_name(f"{path.stem}-{table}")


def _move(staging: Path, folder: Path, items: list[Item]) -> list[Path]:
    drafts = sorted(path for path in staging.rglob("*") if path.is_file())
    targets = [folder / draft.relative_to(staging) for draft in drafts]
    sources = {path.resolve() for item in items if (path := item.result.recording.path)}
    for target in filter(Path.exists, targets):
        if target.resolve() in sources or not _is_replaceable(target):
            raise CoviewerError(
                f"{target} exists and is not an earlier export, or is a recording under review. "
                "It was left as it is. Choose another place."
            )
    for draft, target in zip(drafts, targets, strict=True):
        target.parent.mkdir(exist_ok=True)
        draft.replace(target)
    return targets


def _is_replaceable(path: Path) -> bool:
    """An export replaces an earlier one, and never a recording, a review or a typed table."""
    suffix = path.suffix.lower()
    is_wfdb = suffix in (".dat", ".beats", ".labels", ".timeline")
    witness = path.with_suffix(".hea") if is_wfdb else path
    if not witness.is_file():
        return False
    with witness.open("rb") as file:
        head = file.read(1 << 14).decode("latin-1")
    return any(mark in head for mark in _MARKS) or dataset.is_dataset(path)
