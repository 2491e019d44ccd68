"""One record's part in a study's agreement. It is small, and holds no signal."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from coviewer.arrays import FloatArray
from coviewer.progress import Progress, unreported
from coviewer.study.gathering import Gathered, best_of_each_record, by_record
from coviewer.study.raters.agreement import (
    AlgorithmCounts,
    RaterAgreement,
    algorithm_counts,
    rater_agreement,
    shared_ratings,
)
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.raters.disagreements import Disagreement, disagreements, undecided
from coviewer.study.raters.kappa import cohen_sums, fleiss_sums
from coviewer.study.subjects import record_names

CONSENSUS = "consensus"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of two reviews or more."""

    agreement: RaterAgreement
    disagreements: list[Disagreement]
    undecided: list[Disagreement]
    """Those that no consensus has settled."""
    pair_sums: dict[tuple[str, str], FloatArray]
    group_sums: FloatArray


@dataclass(frozen=True, eq=False)
class RecordAgreement:
    record: str
    """Its own within the study, while `name` is the recording's."""
    name: str
    fingerprint: str
    subject: str
    """Empty unless a cohort file gives it."""
    simulated: bool
    fs_hz: float
    reviewers: list[str]
    was_blind: bool
    algorithm: dict[str, AlgorithmCounts]
    """Against each reviewer, and against the consensus."""
    comparison: Comparison | None


def measure_records(
    reviews: Sequence[Gathered], progress: Progress = unreported
) -> list[RecordAgreement]:
    groups, measured = by_record(reviews), []
    names = record_names([own[0].result.recording for own in groups])
    for index, (name, own) in enumerate(zip(names, groups, strict=True)):
        progress(index / len(groups))
        measured.append(measure_record(name, own))
    return measured


def measure_record(record: str, reviews: Sequence[Gathered]) -> RecordAgreement:
    """A consensus is no rater, and neither is a review in which nothing is marked as reviewed."""
    begun = [each for each in reviews if each.reviewer and each.result.decisions.reviewed]
    agreed = best_of_each_record([each for each in begun if is_consensus(each.reviewer)])
    raters = _told_apart([each for each in begun if not is_consensus(each.reviewer)])
    truths = [*raters, *(each._replace(reviewer=CONSENSUS) for each in agreed)]
    recording = reviews[0].result.recording
    return RecordAgreement(
        record=record,
        name=recording.name,
        fingerprint=recording.fingerprint,
        subject=next((each.subject for each in reviews if each.subject), ""),
        simulated=recording.simulated,
        fs_hz=recording.abp.fs_hz,
        reviewers=[each.reviewer for each in raters],
        was_blind=all(span.blind for each in raters for span in each.result.decisions.reviewed),
        algorithm={each.reviewer: algorithm_counts(each.result) for each in truths},
        comparison=_compare(raters, agreed) if len(raters) > 1 else None,
    )


def _compare(raters: Sequence[Gathered], agreed: Sequence[Gathered]) -> Comparison:
    results = [each.result for each in raters]
    disputes = disagreements(results)
    return Comparison(
        rater_agreement(results, [each.reviewer for each in raters]),
        disputes,
        undecided(disputes, agreed[0].result.decisions) if agreed else disputes,
        {
            (one.reviewer, other.reviewer): cohen_sums(shared_ratings([one.result, other.result]))
            for one, other in combinations(raters, 2)
        },
        fleiss_sums(shared_ratings(results)),
    )


def _told_apart(raters: Sequence[Gathered]) -> list[Gathered]:
    """In order of name. A second review by A is by "A (2)"."""
    named, seen = [], Counter[str]()
    for each in sorted(raters, key=lambda review: review.reviewer):
        name = each.reviewer
        seen[name] += 1
        named.append(each._replace(reviewer=f"{name} ({seen[name]})") if seen[name] > 1 else each)
    return named
