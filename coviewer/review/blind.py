"""What a blind reviewer may see of a result: the beats, and their own decisions."""

from dataclasses import replace

import numpy as np

from coviewer.analysis.trend import compute_trend
from coviewer.analysis.windows import JudgedBeats
from coviewer.review.episodes import EpisodeTable
from coviewer.review.result import Result
from coviewer.review.verdicts import judge


def masked(result: Result, earlier: Result | None = None) -> Result:
    """With no flags, indices, proposals or cardiac output. `earlier`, masked too, saves work.

    It is for showing: an edit starts from the whole result.
    """
    recording, decisions, analysis = result.recording, result.decisions, result.analysis
    analysis = replace(
        analysis,
        detection=replace(analysis.detection, events=()),
        flags=np.zeros_like(analysis.flags),
        indices=None,
    )
    episodes = EpisodeTable(each for each in result.episodes.rows if each.status == "accepted")
    if earlier and earlier.settings == result.settings:
        trend = earlier.trend
    else:
        no_beats = JudgedBeats(analysis.beats[:0], np.zeros(0, bool), recording.abp.read, None)
        none = np.empty(0)
        trend = compute_trend(no_beats, result.settings, recording.duration_s, none, none)
    verdicts = judge(analysis, episodes, decisions)
    return Result(
        recording, decisions, analysis, result.marked, episodes, verdicts, trend, is_masked=True
    )
