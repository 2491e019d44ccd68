"""What the records of a study are called, and which subject each is of."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from coviewer.errors import CoviewerError
from coviewer.recording import Recording
from coviewer.study.worklist.cohort import distinct_names

_MIMIC_SEGMENT = re.compile(r"(\d{7,8})_\d{4}|([ps]\d{5,6})-\d{4}-\d\d-\d\d-\d\d-\d\d")


class Identified(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def fingerprint(self) -> str: ...


def record_names(recordings: Sequence[Recording]) -> list[str]:
    """Namesakes are told apart by their folders. Reviews of one recording share its name."""
    identities = [(each.path or Path(each.name), each.fingerprint) for each in recordings]
    distinct = list(dict.fromkeys(identities))
    name_of = dict(zip(distinct, distinct_names([path for path, _ in distinct]), strict=True))
    return [name_of[each] for each in identities]


def subjects_of(
    recordings: Sequence[Identified], names: Sequence[str], given: Sequence[str]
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
