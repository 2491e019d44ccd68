"""Which split a subject is in."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from statistics import median

from coviewer.errors import CoviewerError
from coviewer.recording.tables.typed import column_name

SPLITS = ("train", "validation", "test")


def split_subjects(
    subjects: Iterable[str],
    shares: Sequence[float],
    seed: int,
    strata: Mapping[str, int] | None = None,
) -> dict[str, str]:
    """The order given does not matter. While subjects last, each split with a share gets one.

    `strata` numbers each subject's group. The groups are dealt out in turn, from the lowest, so
    that each is shared in proportion and every split gets one of the first subjects.
    """
    shuffled = sorted(
        set(subjects), key=lambda name: hashlib.sha256(f"{seed}/{name!a}".encode()).digest()
    )
    wanted = {
        split: share / sum(shares) for split, share in zip(SPLITS, shares, strict=True) if share
    }
    sizes = Counter[str]()
    for _ in shuffled:
        sizes[_neediest(wanted, sizes, len(shuffled))] += 1
    if strata is None:
        splits = [split for split in wanted for _ in range(sizes[split])]
        return dict(zip(shuffled, splits, strict=True))
    dealt, counts = {}, Counter[str]()
    for number, subject in enumerate(sorted(shuffled, key=strata.__getitem__), 1):
        unfilled = {s: sizes[s] / len(shuffled) for s in wanted if counts[s] < sizes[s]}
        dealt[subject] = _neediest(unfilled, counts, number)
        counts[dealt[subject]] += 1
    return dealt


def strata_by_artifact(bad_shares: Mapping[str, float]) -> dict[str, int]:
    """Subjects with much artifact, with little, and with none."""
    middle = median([share for share in bad_shares.values() if share] or [0])
    return {name: 2 if not share else int(share < middle) for name, share in bad_shares.items()}


def strata_by_column(title: str, rows: Iterable[tuple[str, Mapping[str, str]]]) -> dict[str, int]:
    """From subjects and their rows of the cohort file. The rarest value comes first."""
    values: dict[str, str] = {}
    for subject, columns in rows:
        value = columns.get(column_name(title), "").casefold()
        if value and values.get(subject) not in (None, "", value):
            raise CoviewerError(
                f"The subject {subject} has both {values[subject]!r} and {value!r} under {title}. "
                "Stratify by a column that has one value for each subject."
            )
        values[subject] = value or values.get(subject, "")
    if not any(values.values()):
        raise CoviewerError(
            f"No record has a {title!r} to stratify by. Give a cohort file with that column."
        )
    sizes = Counter(values.values())
    order = sorted(sizes, key=lambda value: (sizes[value], value))
    return {subject: order.index(value) for subject, value in values.items()}


def _neediest(shares: Mapping[str, float], counts: Counter[str], total: int) -> str:
    return max(shares, key=lambda split: (not counts[split], shares[split] * total - counts[split]))
