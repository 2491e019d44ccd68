"""Names an export's files, and puts them in place only once all are written."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported, within
from coviewer.recording.formats.wfdb.writing import signal_file_name
from coviewer.study.agree.pooling import StudyAgreement, pool
from coviewer.study.agree.records import measure_records
from coviewer.study.export import csv_tables, dataset, edf_file, naming, wfdb_files
from coviewer.study.export.channels import chosen_channels
from coviewer.study.export.item import Item
from coviewer.study.export.options import ExportOptions, check_format
from coviewer.study.gathering import Gathered, best_of_each_record, by_record
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.subjects import record_names, subjects_of
from coviewer.wording import counted, listed


def export_reviews(
    reviews: Sequence[Gathered],
    format: str,
    out: Path,
    options: ExportOptions,
    *,
    progress: Progress = unreported,
    tell: Callable[[str], None] = lambda _notice: None,
) -> list[Path]:
    """Returns the files written. If `progress` raises `Cancelled`, none is.

    `out` is a dataset's file and otherwise a folder; for one review it may be a .csv or .edf file.
    """
    check_format(format)
    if not reviews:
        raise CoviewerError("There is nothing to export. Give one review or recording, or more.")
    if options.channels and format == "csv":
        raise CoviewerError("CSV tables hold no signals. For channels, choose another format.")
    chosen = best_of_each_record(reviews) if options.one_per_record else reviews
    _tell_of_labels(chosen, tell)
    known_as = _reviewers_names([*chosen, *reviews], options)
    items = _items(chosen, known_as, options, tell)
    is_lone_file = len(items) == 1 and format != "wfdb" and out.suffix.lower() == f".{format}"
    is_file = (format == "dataset" or is_lone_file) and not out.is_dir()
    folder, file_name = (out.parent, out.name) if is_file else (out, "")
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not file_name:
            items = [
                replace(item, name=naming.name_in(folder, format, item.name, item.tag))
                for item in items
            ]
        with TemporaryDirectory(prefix=".exporting-", dir=folder) as staging:
            if format == "dataset":
                draft = Path(staging, file_name or "dataset.h5")
                agreement = _agreement(reviews, known_as, options)
                for warning in dataset.write_dataset(items, draft, options, agreement, progress):
                    tell(warning)
            else:
                _write_each(items, format, Path(staging), file_name, progress)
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


def _tell_of_labels(reviews: Sequence[Gathered], tell: Callable[[str], None]) -> None:
    if repeated := [own[0].result.recording.name for own in by_record(reviews) if len(own) > 1]:
        tell(
            f"The export holds several reviews of {listed(repeated)}, whose labels may conflict. "
            "For one review a record, the consensus first, add --one-per-record."
        )
    unseen = [each for each in reviews if each.reviewer and not each.result.decisions.reviewed]
    if unseen:
        names = listed([each.result.recording.name for each in unseen])
        tell(f"Nothing is marked as reviewed in {names}, so no label is confirmed there.")
    if count := sum(not each.reviewer for each in reviews):
        tell(f"The labels of {counted(count, 'recording')} without a review are the algorithm's.")


def _reviewers_names(reviews: Sequence[Gathered], options: ExportOptions) -> dict[str, str]:
    """What the export calls each reviewer."""
    names = dict.fromkeys(each.reviewer for each in reviews if each.reviewer)
    return {
        name: name if options.with_names else f"reviewer-{number}"
        for number, name in enumerate(names, 1)
    }


def _dated(name: str, options: ExportOptions) -> str:
    return name if options.with_dates else naming.without_date(name)


def _agreement(
    reviews: Sequence[Gathered], known_as: Mapping[str, str], options: ExportOptions
) -> StudyAgreement | None:
    """Of every review given, also those for which a consensus is exported."""
    renamed = [
        each if is_consensus(each.reviewer) else each._replace(reviewer=known_as[each.reviewer])
        for each in reviews
        if each.reviewer
    ]
    if len(by_record(renamed)) == len(renamed):
        return None
    return pool([replace(e, record=_dated(e.record, options)) for e in measure_records(renamed)])


def _items(
    reviews: Sequence[Gathered],
    known_as: Mapping[str, str],
    options: ExportOptions,
    tell: Callable[[str], None],
) -> list[Item]:
    dated = partial(_dated, options=options)
    reviewers = [known_as.get(each.reviewer, "") for each in reviews]
    recordings = [each.result.recording for each in reviews]
    names = [dated(name) for name in record_names(recordings)]
    subjects = subjects_of(recordings, names, [each.subject for each in reviews])
    file_names = naming.file_names(recordings, names, reviewers)
    channels = chosen_channels(recordings, options.channels, tell)
    return [
        Item(
            result=review.result,
            record=dated(recording.name),
            name=file_names[index],
            reviewer=reviewers[index],
            subject=subjects[index],
            with_dates=options.with_dates,
            with_names=options.with_names,
            tag=naming.tag_of(dated(recording.name), recording),
            channels=channels[index],
            columns=review.columns,
        )
        for index, (review, recording) in enumerate(zip(reviews, recordings, strict=True))
    ]


def _write_each(
    items: list[Item], format: str, folder: Path, file_name: str, progress: Progress
) -> None:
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
    # A WFDB record's header vouches for its other files.
    headers = {signal_file_name(item.name): folder / f"{item.name}.hea" for item in items}
    for target in filter(Path.exists, targets):
        witness = headers.get(target.name, target)
        if target.suffix in (".beats", ".labels", ".timeline"):
            witness = target.with_suffix(".hea")
        if target.resolve() in sources or not naming.is_export(witness):
            raise CoviewerError(
                f"{target} exists and is not an earlier export, or is a recording under review. "
                "It was left as it is. Choose another place."
            )
    for draft, target in zip(drafts, targets, strict=True):
        target.parent.mkdir(exist_ok=True)
        draft.replace(target)
    return targets
