"""Which subject a recording is of, and which split a subject is in."""

import hashlib
import re
from collections.abc import Iterable, Sequence

from coviewer.errors import CoviewerError
from coviewer.recording import Recording

SPLITS = ("train", "validation", "test")

_MIMIC_SEGMENT = re.compile(r"(\d{7,8})_\d{4}|([ps]\d{5,6})-\d{4}-\d\d-\d\d-\d\d-\d\d")


def subjects_of(
    recordings: Sequence[Recording], names: Sequence[str], given: Sequence[str]
) -> list[str]:
    """Copies of one signal share a subject, whatever their names; so do a MIMIC record's parts."""
    known: dict[str, str] = {}
    for recording, subject in zip(recordings, given, strict=True):
        if subject and known.setdefault(recording.fingerprint, subject) != subject:
            raise CoviewerError(
                f"The signal of {recording.name} is listed under two subjects, {subject} and "
                f"{known[recording.fingerprint]}. Give it one."
            )
    for recording, name in zip(recordings, names, strict=True):
        part = _MIMIC_SEGMENT.fullmatch(recording.name)
        known.setdefault(recording.fingerprint, (part[1] or part[2]) if part else name)
    return [known[recording.fingerprint] for recording in recordings]


def split_subjects(subjects: Iterable[str], shares: Sequence[float], seed: int) -> dict[str, str]:
    """The order given does not matter. While subjects last, each split with a share gets one."""
    shuffled = sorted(
        set(subjects), key=lambda name: hashlib.sha256(f"{seed}/{name!a}".encode()).digest()
    )
    wanted = {
        split: share / sum(shares) for split, share in zip(SPLITS, shares, strict=True) if share
    }
    counts = dict.fromkeys(wanted, 0)
    for _ in shuffled:
        neediest = max(wanted, key=lambda s: (not counts[s], wanted[s] * len(shuffled) - counts[s]))
        counts[neediest] += 1
    splits = [split for split, count in counts.items() for _ in range(count)]
    return dict(zip(shuffled, splits, strict=True))
