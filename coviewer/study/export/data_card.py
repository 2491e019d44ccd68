"""What a dataset holds and where it came from."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from coviewer.review import intervals
from coviewer.review.verdicts import VERDICT_NAMES
from coviewer.study.agree import report
from coviewer.study.agree.pooling import StudyAgreement
from coviewer.study.export.dataset_rows import Rows
from coviewer.study.export.item import Item
from coviewer.study.export.options import ExportOptions
from coviewer.study.export.splits import SPLITS
from coviewer.version import __version__

MARK = "Written by coviewer"


def count_labels(rows: Rows, kinds: Sequence[str]) -> dict[str, int]:
    masks = {
        "samples": np.isfinite(rows["abp"]),
        "reviewed samples": rows["reviewed"],
        "confirmed samples": rows["confirmed"],
        "usable samples": rows["usable"],
    }
    in_beats = rows["in_beat"] == 1
    for code, name in enumerate(VERDICT_NAMES[1:], 1):
        masks[f"{name} samples"] = (rows["quality"] == code) & masks["samples"]
        masks[f"samples in {name} beats"] = (rows["quality"] == code) & in_beats
        masks[f"{name} samples outside beats"] = (rows["quality"] == code) & ~in_beats
    for index, kind in enumerate(kinds):
        masks[f"samples in {kind} episodes"] = rows["episodes"][:, index]
    return {"rows": len(rows["abp"])} | {name: int(mask.sum()) for name, mask in masks.items()}


def data_card(
    items: Sequence[Item],
    options: ExportOptions,
    rate_hz: float,
    splits: Mapping[str, str],
    counts: Sequence[Counter[str]],
    agreement: StudyAgreement | None,
) -> dict[str, Any]:
    totals = {split: Counter(subjects=[*splits.values()].count(split)) for split in SPLITS}
    for item, counted in zip(items, counts, strict=True):
        totals[splits[item.subject]].update({"reviews": 1, **counted})
    names = ["subjects", "reviews", *counts[0]]
    return {
        "version": __version__,
        **({"created": f"{datetime.now(UTC):%Y-%m-%d}"} if options.with_dates else {}),
        "simulated": any(item.result.recording.simulated for item in items),
        "rows": options.rows,
        "length_s": options.row_s,
        "fs_hz": rate_hz,
        "reviewed_only": options.reviewed_only,
        "shares": dict(zip(SPLITS, options.shares, strict=True)),
        "stratified_by": options.stratify or None,
        "seed": options.seed,
        "channels": list(items[0].channels),
        "one_per_record": options.one_per_record,
        "warnings": list(_lacking_classes(totals, options.shares, bool(options.stratify))),
        "counts": {split: {name: totals[split][name] for name in names} for split in SPLITS},
        "agreement": agreement and report.study_facts(agreement),
        "reviews": [_provenance(item, splits[item.subject]) for item in items],
    }


def card_as_markdown(card: Mapping[str, Any], agreement: StudyAgreement | None) -> str:
    counts, reviews = card["counts"], card["reviews"]
    columns = [name for name in reviews[0] if name not in ("settings", "fingerprint", "sign_off")]
    settings = {
        name: " / ".join(dict.fromkeys(_cell(review["settings"][name]) for review in reviews))
        for name in reviews[0]["settings"]
    }
    totals = [[name, *(counts[split][name] for split in SPLITS)] for name in counts["train"]]
    strata = f", stratified by {_cell(card['stratified_by'])}," if card["stratified_by"] else ""
    lines = [
        "# Data card\n",
        f"Arterial pressure in {card['rows']} of {card['length_s']:g} s at {card['fs_hz']:g} Hz, "
        f"split by subject{strata} with seed {card['seed']}. {MARK} {card['version']}"
        + (f" on {card['created']}.\n" if "created" in card else ".\n"),
        "A label is a person's only where the mask `confirmed` is 1. Elsewhere it may be the "
        "algorithm's, unchecked. The recordings keep their own licences and credits.\n",
        *(["**Some or all of these recordings are simulated.**\n"] if card["simulated"] else []),
        *(f"**{_cell(warning)}**\n" for warning in card["warnings"]),
        *([f"Other channels: {_cell(', '.join(card['channels']))}.\n"] if card["channels"] else []),
        "## Counts\n",
        _table(["", *SPLITS], (row for row in totals if any(row[1:]) or "episodes" not in row[0])),
        "## Agreement\n",
        *_agreement_as_markdown(agreement),
        "## Reviews\n",
        _table(columns, ([review[name] for name in columns] for review in reviews)),
        "## Sign-off\n",
        _sign_offs_as_markdown(reviews),
        "## Settings\n",
        _table(["setting", "value"], settings.items()),
    ]
    return "\n".join(lines)


def _agreement_as_markdown(agreement: StudyAgreement | None) -> Iterator[str]:
    if agreement is None:
        yield "It was not measured: no record was given with two reviewers' reviews.\n"
        return
    sentences = [report.headline(agreement), "Intervals resample subjects.", *agreement.cautions]
    yield f"{_cell(' '.join(sentences))}\n"
    for table in (report.PAIRS, report.ALGORITHM):
        yield from (f"### {table.title}\n", _table(table.columns, table.rows(agreement)))


def _sign_offs_as_markdown(reviews: Sequence[Mapping[str, Any]]) -> str:
    signed = [
        (each["record"], each["sign_off"]["statement"]) for each in reviews if each["sign_off"]
    ]
    count = f"Reviews that are signed off: {len(signed):,} of {len(reviews):,}.\n"
    return f"{count}\n{_table(['record', 'statement'], signed)}" if signed else count


def _lacking_classes(
    totals: Mapping[str, Counter[str]], shares: Sequence[float], is_stratified: bool
) -> Iterator[str]:
    """A sentence for each split that lacks a verdict, or a kind of episode that others have."""
    whole = sum(totals.values(), Counter[str]())
    if not whole["reviewed samples"]:
        return  # It is for a model to label.
    kinds = [
        found[1] for name in whole if (found := re.fullmatch("samples in (.*) episodes", name))
    ]
    for split in (split for split, share in zip(SPLITS, shares, strict=True) if share):
        own = totals[split]
        lacking = [f"no {name} sample" for name in ("good", "bad") if not own[f"{name} samples"]]
        if absent := [kind for kind in kinds if not own[f"samples in {kind} episodes"]]:
            lacking.append(f"no {' or '.join(absent)} episode")
        if not own["rows"]:
            yield f"The {split} split is empty. Add subjects, or give it a share of 0."
        elif lacking:
            remedy = "Add subjects" if is_stratified else "Stratify the split, add subjects"
            yield f"The {split} split has {' and '.join(lacking)}. {remedy} or try another seed."


def _provenance(item: Item, split: str) -> dict[str, Any]:
    recording, reviewed = item.result.recording, item.result.decisions.reviewed
    start = " ".join(str(each) for each in (recording.start_date, recording.start_time) if each)
    fs_hz = recording.abp.fs_hz
    return {
        "record": item.record,
        "subject": item.subject,
        "split": split,
        "reviewer": item.reviewer,
        "source": item.columns.get("source", ""),
        "licence": item.columns.get("licence") or item.columns.get("license", ""),
        "simulated": recording.simulated,
        **({"start": start} if item.with_dates else {}),
        "fs_hz": fs_hz,
        "duration_s": round(recording.duration_s, 3),
        "reviewed_s": round(intervals.size(intervals.union(reviewed)) / fs_hz, 3),
        "blind_s": round(
            intervals.size(intervals.union(r for r in reviewed if r.blind)) / fs_hz, 3
        ),
        "sign_off": item.sign_off,
        "fingerprint": recording.fingerprint,
        "settings": item.result.settings.flat(),
    }


def _table(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [titles, ["---"] * len(titles), *(map(_cell, row) for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _cell(value: Any) -> str:
    """Users' text stays text: no tags, links or emphasis."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    return re.sub(r"[<>&|*`\[\]\\]|\b_", lambda mark: f"&#{ord(mark[0])};", " ".join(value.split()))
