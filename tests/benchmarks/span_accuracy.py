"""How much labelled artifact still counts, and how much clean time is kept or asked about.

    COVIEWER_DATA=… python -m tests.benchmarks.span_accuracy [--misses] [--held-out] [RECORD...]

The labels are those of expected/spans.csv, which are model-labelled. The held-out records are
scored only on request and only as a whole, so that no rule can be bent to them.
"""

import argparse
import csv
import os
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import coviewer
from tests.analysis.held_out import HELD_OUT
from tests.benchmarks.table import print_table

TICK_S = 0.05
OVER_ANY_BEATS = ("spot-check", "ringing")
"""Places of these kinds lie over sound and unsound beats alike, so they point at no artifact."""


def labels_by_record(data: Path) -> dict[str, list[dict[str, str]]]:
    labels = defaultdict(list)
    with (data / "expected/spans.csv").open(encoding="utf-8-sig", newline="") as file:
        for label in csv.DictReader(file):
            labels[label["record"]].append(label)
    return labels


def _within(ticks_s, starts_s, ends_s):
    return ((ticks_s[:, None] >= np.array(starts_s)) & (ticks_s[:, None] < np.array(ends_s))).any(1)


def score_label(label, good_beats, places, episodes) -> Counter:
    """The seconds, or the one row on episodes, that a label adds to the totals."""
    start_s, end_s, expect = float(label["start_s"]), float(label["end_s"]), label["expect"]
    if expect in ("present", "absent"):
        named = episodes[episodes.kind.isin(label["kind"].split("|"))]
        covered_s = (named.end_s.clip(start_s, end_s) - named.start_s.clip(start_s, end_s)).sum()
        holds = covered_s == 0 if expect == "absent" else covered_s >= (end_s - start_s) / 2
        return Counter(episode_rows=1, episode_rows_held=int(holds))
    if expect == "bad" and label["kind"] == "no-pulse":
        return Counter()
    if expect == "bad":
        # The sound beat that runs into an artifact's first moments is not held against us.
        good_beats = good_beats[good_beats.onset_s >= start_s]
    ticks_s = np.arange(start_s, end_s, TICK_S)
    counted = _within(ticks_s, good_beats.onset_s, good_beats.onset_s + good_beats.period_s)
    asked = _within(ticks_s, places.start_s, places.end_s)
    if expect == "good":
        ticks = {"kept_s": counted, "clean_asked_s": asked}
    else:
        ticks = {"passed_s": counted, "unseen_s": counted & ~asked}
    whole = {"clean_s" if expect == "good" else "artifact_s": end_s - start_s}
    return Counter(whole | {name: TICK_S * int(each.sum()) for name, each in ticks.items()})


def score_record(data: Path, name: str, labels, **settings) -> list[Counter]:
    with coviewer.open_review(data / "labelled" / name) as review:
        review.configure(**settings)
        beats, queue, episodes = review.beats, review.queue, review.episodes
    places = queue[~queue.kind.isin(OVER_ANY_BEATS)]
    return [score_label(label, beats[beats.good == 1], places, episodes) for label in labels]


def _miss(score: Counter) -> str:
    """What went wrong on one label, or nothing."""
    if score["episode_rows"] > score["episode_rows_held"]:
        return "does not hold"
    seconds = {
        "counts": score["passed_s"],
        "counts unasked": score["unseen_s"],
        "lost": score["clean_s"] - score["kept_s"],
        "asked": score["clean_asked_s"],
    }
    return ", ".join(f"{each:.1f} s {what}" for what, each in seconds.items() if each > 2 * TICK_S)


def _totals(data: Path, labels, names, show_misses=False, **settings) -> Counter:
    total = Counter()
    for name in names:
        scores = score_record(data, name, labels[name], **settings)
        for label, score in zip(labels[name], scores, strict=True):
            total.update(score)
            if show_misses and _miss(score):
                print(*list(label.values())[:5], "→", _miss(score))
    return total


def _figures(title: str, total: Counter):
    for measure, part, whole, target in (
        ("Artifact time that counts", "passed_s", "artifact_s", "≤ 6%"),
        ("Artifact time that counts, and is not asked about", "unseen_s", "artifact_s", "≤ 2%"),
        ("Clean time kept", "kept_s", "clean_s", "≥ 97.5%"),
        ("Clean time asked about", "clean_asked_s", "clean_s", "< 10%"),
    ):
        if total[whole]:
            share = f"{total[part] / total[whole]:.1%} of {total[whole]:.0f} s"
            yield f"{measure}: {title}", share, target
    held = f"{total['episode_rows_held']} of {total['episode_rows']}"
    yield f"Rows on episodes that hold: {title}", held, "25 of all 29"


def rows(data: Path, held_out=False, only=(), show_misses=False) -> list[tuple[str, str, str]]:
    """Measure, result and target."""
    labels = labels_by_record(data)
    names = [name for name in labels if name not in HELD_OUT and (not only or name in only)]
    totals = {"tuned on": _totals(data, labels, names, show_misses)}
    if held_out:
        totals["held out"] = _totals(data, labels, HELD_OUT)
        totals["all"] = totals["tuned on"] + totals["held out"]
    found = [row for title, total in totals.items() for row in _figures(title, total)]
    for title, own in (("tuned on", names), ("held out", HELD_OUT)) if held_out else ():
        control = _totals(data, labels, own, quality="jsqi", count_proposals=False)
        found += [row for row in _figures(f"jSQI alone, {title}", control) if "ask" not in row[0]][
            :2
        ]
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("only", nargs="*", metavar="RECORD", help="score only these tuning records")
    parser.add_argument("--misses", dest="show_misses", action="store_true", help="list each miss")
    parser.add_argument("--held-out", action="store_true", help="add the held-out records' figures")
    print_table(rows(Path(os.environ["COVIEWER_DATA"]), **vars(parser.parse_args())))
