"""The records' measurements, pooled under the inclusion rules."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from pandas import DataFrame

from coviewer.analysis.pairs import Pairs
from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.study.batch.run_batch import Outcome
from coviewer.study.evaluate.rules import Rules
from coviewer.study.worklist.cohort import CohortEntry

_METHOD = ["protocol", "estimator", "calibration"]
_COUNTS = ["duration_s", "beats", "good_beats", "automatic_good_beats", "references", "pairs"]


@dataclass(frozen=True, eq=False)
class Findings:
    settings: Settings
    rules: Rules
    records: DataFrame
    """Every row of the cohort. The other tables hold only what the rules let in."""
    pairs: DataFrame
    sweeps: DataFrame
    dose_changes: DataFrame
    no_estimate: dict[str, str]
    """For each estimator that some record gave no pair, one such record's reason."""

    @property
    def references(self) -> int:
        """Those of the records that have enough of them, with an estimate or without."""
        records = self.records[self.records.status.isin(["included", "too few pairs"])]
        return int(records.references[records.references >= self.rules.min_pairs].sum())

    def pairs_of(self, protocol: str, estimator: str, calibration: str) -> DataFrame:
        """In the cohort's order, and in time order within a record."""
        pairs = self.pairs
        wanted = (pairs.protocol == protocol) & (pairs.estimator == estimator)
        return pairs[wanted & (pairs.calibration == calibration)]

    def chosen_pairs(self, estimator: str) -> DataFrame:
        """Under the run's own settings, without the series that those leave out."""
        pairs = self.pairs_of("chosen", estimator, self.settings.calibration)
        return pairs[~(pairs.unstable.astype(bool) & self.settings.drops_unstable_series)]

    @property
    def headline_pairs(self) -> DataFrame:
        return self.chosen_pairs(self.settings.estimator)


def pool(
    entries: Sequence[CohortEntry], outcomes: Sequence[Outcome], settings: Settings, rules: Rules
) -> Findings:
    _check_kinds(rules.excluded_kinds, [each.value["about"] for each in outcomes if each.value])
    records, blocks, sweeps, changes = [], [], [], []
    no_estimate: dict[str, str] = {}
    for entry, outcome in zip(entries, outcomes, strict=True):
        who = {"record": outcome.name, "subject": entry.subject or outcome.name}
        records.append(who | _record_row(outcome, rules))
        if records[-1]["status"] in ("failed", "excluded"):
            continue
        found = outcome.value
        blocks += [who | row for row in found["pairs"] if len(row["time_s"]) >= rules.min_pairs]
        sweeps += [who | row for row in found["sweeps"]]
        changes += [who | row for row in found["dose_changes"]]
        no_estimate |= found["about"]["no_estimate"]
    columns = ["record", "subject", "status", "simulated", *_COUNTS, "notes"]
    return Findings(
        settings,
        rules,
        DataFrame(records, columns=columns),
        _one_row_a_pair(blocks),
        DataFrame(sweeps),
        DataFrame(changes),
        no_estimate,
    )


def _check_kinds(kinds: Sequence[str], abouts: Sequence[dict[str, Any]]) -> None:
    """A misspelt kind would exclude nothing, silently."""
    known = {kind for about in abouts for kind in about["known_kinds"] + about["accepted_kinds"]}
    if known and (unknown := [kind for kind in kinds if kind not in known]):
        raise CoviewerError(
            f"No review of this cohort has a kind of episode named {unknown[0]!r}. "
            f"Choose from: {', '.join(sorted(known))}."
        )


def _record_row(outcome: Outcome, rules: Rules) -> dict[str, Any]:
    if outcome.failure:
        return {"status": "failed", "notes": outcome.failure}
    about = outcome.value["about"]
    status, notes = "included", about["notices"]
    if kinds := [kind for kind in rules.excluded_kinds if kind in about["accepted_kinds"]]:
        status, notes = "excluded", [f"It has an episode of {kinds[0]}.", *notes]
    elif about["pairs"] < rules.min_pairs:
        status = "too few pairs"
    return about | {"status": status, "notes": " ".join(notes)}


def _one_row_a_pair(blocks: Sequence[dict[str, Any]]) -> DataFrame:
    sizes = np.array([len(block["time_s"]) for block in blocks], int)
    labels = {
        name: np.repeat(np.array([block[name] for block in blocks], object), sizes)
        for name in ("record", "subject", *_METHOD)
    }
    values = {
        column.name: np.array([value for block in blocks for value in block[column.name]])
        for column in fields(Pairs)
    }
    # Categories, because the sections select by method a hundred times over.
    return DataFrame(labels | values).astype(dict.fromkeys(_METHOD, "category"))
