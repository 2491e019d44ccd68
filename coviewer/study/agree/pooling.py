"""Agreement over all the beats of a study. A figure that is not defined is None."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from coviewer.arrays import FloatArray
from coviewer.study.agree.intervals import Interval, SubjectSums
from coviewer.study.agree.records import CONSENSUS, Comparison, RecordAgreement
from coviewer.study.raters.agreement import AlgorithmCounts
from coviewer.study.raters.kappa import cohen_kappa, defined, fleiss_kappa, ratio
from coviewer.study.subjects import subjects_of
from coviewer.wording import counted, listed

_FEW_SUBJECTS = 5


@dataclass(frozen=True)
class PooledKappa:
    reviewers: list[str]
    method: str
    """`cohen` for two reviewers, and `fleiss` for more."""
    records: int
    subjects: int
    beats: int
    same_share: float | None
    kappa: float | None
    kappa_interval: Interval | None


@dataclass(frozen=True)
class PooledScore:
    """The reviewer is the truth and a bad beat is a positive."""

    reviewer: str
    records: int
    beats: int
    sensitivity: float | None
    sensitivity_interval: Interval | None
    precision: float | None
    precision_interval: Interval | None
    episode_sensitivity: float | None
    episode_precision: float | None


@dataclass(frozen=True)
class RecordRow:
    measured: RecordAgreement
    comparison: Comparison
    beats: int
    same_share: float | None
    kappa: float | None


@dataclass(frozen=True)
class StudyAgreement:
    overall: PooledKappa
    pairs: list[PooledKappa]
    algorithm: list[PooledScore]
    records: list[RecordRow]
    """Those with two reviews or more."""
    cautions: list[str]


def pool(measured: Sequence[RecordAgreement]) -> StudyAgreement | None:
    """None if no record has two reviews."""
    subjects = subjects_of(measured, [e.record for e in measured], [e.subject for e in measured])
    records = [replace(each, subject=own) for each, own in zip(measured, subjects, strict=True)]
    rows = [_row(each, each.comparison) for each in records if each.comparison]
    if not rows:
        return None
    met = sorted({pair for row in rows for pair in row.comparison.pair_sums})
    pairs = [_pooled_pair(pair, rows) for pair in met]
    overall = pairs[0] if len(pairs) == 1 else _pooled_group(rows)
    truths = sorted({name for each in records for name in each.algorithm})
    truths.sort(key=lambda name: name == CONSENSUS)
    scores = [_pooled_score(name, records) for name in truths]
    return StudyAgreement(overall, pairs, scores, rows, list(_cautions(overall, records)))


def _row(measured: RecordAgreement, comparison: Comparison) -> RecordRow:
    pairs, group = comparison.agreement.pairs, comparison.agreement.fleiss
    kappa = pairs[0].kappa if len(pairs) == 1 else group.kappa
    return RecordRow(measured, comparison, group.beats, _same(comparison.group_sums), kappa)


def _pooled_pair(pair: tuple[str, str], rows: Sequence[RecordRow]) -> PooledKappa:
    sums = SubjectSums(
        (row.measured.subject, row.comparison.pair_sums[pair])
        for row in rows
        if pair in row.comparison.pair_sums
    )
    return _pooled_kappa(list(pair), "cohen", sums)


def _pooled_group(rows: Sequence[RecordRow]) -> PooledKappa:
    sums = SubjectSums((row.measured.subject, row.comparison.group_sums) for row in rows)
    reviewers = sorted({name for row in rows for name in row.measured.reviewers})
    return _pooled_kappa(reviewers, "fleiss", sums)


def _pooled_kappa(reviewers: list[str], method: str, sums: SubjectSums) -> PooledKappa:
    estimate = sums.estimate(cohen_kappa if method == "cohen" else fleiss_kappa, least=-1)
    return PooledKappa(
        reviewers, method, sums.records, sums.subjects, sums.beats, _same(sums.total), *estimate
    )


def _pooled_score(reviewer: str, records: Sequence[RecordAgreement]) -> PooledScore:
    sums = SubjectSums(
        (each.subject, each.algorithm[reviewer]) for each in records if reviewer in each.algorithm
    )
    return PooledScore(
        reviewer,
        sums.records,
        sums.beats,
        *sums.estimate(_share("hits", "bad")),
        *sums.estimate(_share("hits", "flagged")),
        defined(_share("found_episodes", "episodes")(sums.total)),
        defined(_share("found_episodes", "proposals")(sums.total)),
    )


def _share(part: str, whole: str) -> Callable[[FloatArray], FloatArray]:
    place = AlgorithmCounts._fields.index
    return lambda sums: ratio(sums[..., place(part)], sums[..., place(whole)])


def _same(sums: FloatArray) -> float | None:
    return defined(ratio(sums[1], sums[0]))


def _cautions(overall: PooledKappa, records: Sequence[RecordAgreement]) -> Iterator[str]:
    if not overall.beats:
        yield "No beat lies in a span that all of a record's reviewers have marked as reviewed."
    elif overall.kappa is None:
        yield "Every shared beat has one verdict, so chance alone would agree fully."
    elif overall.subjects == 1:
        yield "An interval takes two subjects or more."
    elif overall.subjects < _FEW_SUBJECTS:
        yield f"With {counted(overall.subjects, 'subject')}, the intervals may be too narrow."
    if sighted := [each.record for each in records if not each.was_blind]:
        yield (
            f"Not all reviews were blind, in {listed(sighted)}. Reviewers who saw the algorithm's "
            "verdicts tend to agree with it, and so with each other."
        )
    if alone := [each.record for each in records if each.algorithm and not each.comparison]:
        yield f"Only the algorithm's figures include {listed(alone)}, for want of a second review."
    if any(each.simulated for each in records):
        yield "Some or all of these recordings are simulated."
