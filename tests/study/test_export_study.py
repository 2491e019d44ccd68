"""Exports of a study: other channels, one review a record, strata, provenance and names."""

import json
import warnings
from collections import Counter

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import wfdb

import coviewer
from coviewer import CoviewerError, from_arrays, open_review
from coviewer.cli import main
from coviewer.recording import open_recording
from coviewer.review.queue.answering import judge_unseen
from coviewer.review.review import state_of
from coviewer.study.export.splits import split_subjects, strata_by_artifact
from coviewer.study.labels.importing import import_labels
from tests.study.records import pulses, review_of, write_record

COUNT = 2500
NOISE = np.random.default_rng(0).normal(size=2 * COUNT)
SLOW_WAVE = np.sin(np.arange(COUNT) / 40)


def export(*arguments, **options):
    """Returns the files, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        paths = coviewer.export(*arguments, **options)
    return paths, " ".join(str(each.message) for each in caught if each.category is UserWarning)


def card_of(path):
    with h5py.File(path) as file:
        return json.loads(file["card"][()])


def write_edf(path, **channels):
    """Each channel is its values, rate and unit."""
    channels = {"ABP": (pulses(20), 125, "mmHg"), **channels}
    signals = [
        edfio.EdfSignal(values, rate_hz, label=name, physical_dimension=unit)
        for name, (values, rate_hz, unit) in channels.items()
    ]
    edfio.Edf(signals).write(path)
    return path


@pytest.fixture
def bed(tmp_path):
    return write_edf(
        tmp_path / "bed.edf",
        II=(NOISE, 250, "mV"),
        Pleth=(NOISE[:COUNT], 125, "NU"),
        Resp=(SLOW_WAVE[::5], 25, "Ohm"),
        Source=(np.sin(np.arange(20 * 300) / 96), 300, "cmH2O"),
    )


def reviewed(folder, name, level, reviewer="A", bad=None, until_s=20):
    record = write_record(folder, name, pulses(20, diastolic=level))
    with open_review(record, folder / f"{name}.{reviewer}.review.h5", reviewer) as review:
        review.set_quality(0, 20, "good")
        review.mark_reviewed(0, until_s)
        if bad:
            review.set_quality(*bad, "bad")


@pytest.mark.parametrize("rows", ["windows", "beats"])
def test_a_datasets_channels_lie_on_the_pressures_samples(bed, tmp_path, rows):
    export(bed, "dataset", tmp_path / "a.h5", channels=["PPG", "resp", "Source"], rows=rows)
    with h5py.File(tmp_path / "a.h5") as file:
        is_inside = np.arange(file["abp"].shape[1]) < file["length"][:][:, None]
        samples = (file["start_sample"][:][:, None] + np.arange(file["abp"].shape[1]))[is_inside]
        found = {name: values[:] for name, values in file["channels"].items()}
        assert file["channels/resp"].attrs["units"] == "Ohm"
    source = next(each for each in open_recording(bed).channels if each.name == "Pleth")
    assert np.array_equal(found["PPG"][is_inside], source.read(0, COUNT)[samples])
    assert np.isnan(found["PPG"][~is_inside]).all()
    is_covered = samples < COUNT - 5
    for name in ("resp", "Source"):
        values = found[name][is_inside][is_covered]
        np.testing.assert_allclose(values, SLOW_WAVE[samples[is_covered]], atol=0.003)


def test_a_faster_channel_keeps_every_sample_at_its_own_rate(bed, tmp_path):
    export(bed, "dataset", tmp_path / "a.h5", channels="ECG", rate_hz=250)
    with h5py.File(tmp_path / "a.h5") as file:
        found = file["channels/ECG"][:].ravel()
    assert np.array_equal(found, open_recording(bed).ecg[0].read(0, 2 * COUNT))


@pytest.mark.parametrize("format", ["wfdb", "edf"])
def test_wfdb_and_edf_take_channels_of_any_rate(bed, tmp_path, format):
    out = tmp_path / "out"
    words = ["--format", format, "--out", str(out), "--channels", "pleth", "Resp", "Source", "II"]
    assert main(["export", str(bed), *words]) == 0
    if format == "wfdb":
        signals = wfdb.rdrecord(str(out / "bed"), smooth_frames=False).e_p_signal
    else:
        edf = edfio.read_edf(out / "bed.edf")
        assert len(set(edf.labels)) == len(edf.labels)
        signals = [signal.data for signal in edf.signals]
    _, ecg, pleth, resp, faster = signals[:5]
    np.testing.assert_allclose(ecg, NOISE, atol=2e-4)
    np.testing.assert_allclose(pleth, NOISE[:COUNT], atol=2e-4)
    np.testing.assert_allclose(resp[::5], SLOW_WAVE[::5], atol=1e-4)
    np.testing.assert_allclose(faster[::3], SLOW_WAVE, atol=1e-3)


def test_a_channel_is_brought_to_one_unit_and_its_lack_is_told(bed, tmp_path):
    in_uv = write_edf(tmp_path / "uv.edf", V=(1000 * NOISE[:COUNT], 125, "uV"))
    bare = write_edf(tmp_path / "bare.edf")
    _, told = export([bed, in_uv, bare], "dataset", tmp_path / "a.h5", channels="ECG")
    assert "no channel ECG in bare" in told
    with h5py.File(tmp_path / "a.h5") as file:
        np.testing.assert_allclose(file["channels/ECG"][2:4].ravel(), NOISE[:COUNT], atol=2e-4)
        assert np.isnan(file["channels/ECG"][4:]).all()
    with pytest.raises(CoviewerError, match=r"no channel 'CVP'.*Pleth"):
        export(bed, "dataset", tmp_path / "b.h5", channels="CVP")


def test_several_reviews_of_a_record_are_told_of_and_one_can_be_chosen(tmp_path):
    for reviewer, until_s in (("A", 20), ("B", 20), ("C (consensus)", 10)):
        reviewed(tmp_path, "a", 60, reviewer, until_s=until_s)
    for reviewer, until_s in (("A", 5), ("B", 15)):
        reviewed(tmp_path, "b", 70, reviewer, until_s=until_s)
    pattern, out = tmp_path / "*.review.h5", tmp_path / "out/set.h5"
    assert "several reviews of a, b" in export(pattern, "dataset", out)[1]
    assert len(card_of(out)["reviews"]) == 5
    assert "several" not in export(pattern, "dataset", out, one_per_record=True)[1]
    chosen = [(each["record"], each["reviewer"]) for each in card_of(out)["reviews"]]
    assert chosen == [("a", "C (consensus)"), ("b", "B")]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("with_artifact", [3, 20])
def test_strata_are_shared_in_proportion_and_every_split_gets_artifact(seed, with_artifact):
    shares = {f"s{number}": max(with_artifact - number, 0) / 100 for number in range(40)}
    splits = split_subjects(shares, (70, 15, 15), seed, strata_by_artifact(shares))
    assert Counter(splits.values()) == {"train": 28, "validation": 6, "test": 6}
    found = Counter(split for name, split in splits.items() if shares[name])
    assert [found["validation"], found["test"]] == [1 if with_artifact == 3 else 3] * 2


def test_a_split_without_artifact_is_named_and_stratifying_mends_it(tmp_path):
    rows = ["record,subject,site,source,License"]
    for number in range(6):
        reviewed(tmp_path, f"r{number}", 60 + 2 * number, bad=(5, 8) if number < 3 else None)
        rows.append(f"r{number},s{number},{'xy'[number % 2]},Ward <{number}>,CC BY 4.0")
    cohort, out = tmp_path / "cohort.csv", tmp_path / "out/set.h5"
    cohort.write_text("\n".join(rows))

    def splits(**options):
        _, told = export(tmp_path / "*.review.h5", "dataset", out, cohort=cohort, **options)
        with h5py.File(out) as file:
            has_bad = (file["quality"][:] == 2).any(axis=1)
            return told, set(file["split"].asstr()[:][has_bad])

    subjects = [f"s{number}" for number in range(6)]
    drawn = ((seed, split_subjects(subjects, (50, 0, 50), seed)) for seed in range(999))
    unlucky = next(seed for seed, of in drawn if {of["s0"], of["s1"], of["s2"]} == {"train"})
    told, with_bad = splits(split=(50, 0, 50), seed=unlucky)
    assert (with_bad, told.count("split has")) == ({"train"}, 1)
    assert "The test split has no bad sample" in told
    assert "The test split has no bad sample" in out.with_suffix(".card.md").read_text("utf-8")
    assert splits(stratify=True) == ("", {"train", "validation", "test"})
    splits(stratify="Site", split=(1, 1, 1))
    reviews = card_of(out)["reviews"]
    assert {len({each["split"] for each in reviews[site::2]}) for site in (0, 1)} == {3}
    assert (reviews[1]["source"], reviews[1]["licence"]) == ("Ward <1>", "CC BY 4.0")
    with pytest.raises(CoviewerError, match="No record has a 'ward'"):
        splits(stratify="ward")


def test_a_recording_exports_without_a_review_and_none_is_made(tmp_path):
    pd.DataFrame({"p": pulses(20)}).to_csv(tmp_path / "new.csv", index=False)
    _, told = export(tmp_path / "new.csv", "dataset", tmp_path / "a.h5", fs_hz=125, profile="pig")
    (review,) = card_of(tmp_path / "a.h5")["reviews"]
    assert (review["reviewer"], review["settings"]["profile"]) == ("", "pig")
    assert told == "The labels of 1 recording without a review are the algorithm's."
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["abp"].shape == (2, 1250) and not file["confirmed"][:].any()
    assert not list(tmp_path.glob("*review*"))


def test_a_folder_gives_its_reviews_and_its_other_recordings(tmp_path):
    reviewed(tmp_path / "study", "a", 60)
    write_record(tmp_path / "study", "b", pulses(20))
    export(tmp_path / "study", "dataset", tmp_path / "a.h5")
    assert [each["reviewer"] for each in card_of(tmp_path / "a.h5")["reviews"]] == ["A", ""]
    _, told = export(tmp_path / "study/a.dat", "dataset", tmp_path / "a.h5")
    assert "a.A.review.h5" in told


@pytest.mark.parametrize("format", ["csv", "wfdb", "edf"])
def test_one_records_export_never_replaces_anothers(tmp_path, format):
    names = ["李明", "王芳", "bed 4", "bed_4", "CON"]
    written = []
    for _again in range(2):
        written.append(
            [export(review_of(pulses(8), name=name), format, tmp_path)[0] for name in names]
        )
    assert written[0] == written[1]
    paths = [path for own in written[0] for path in own]
    assert len(set(paths)) == len(paths)
    assert {"李明", "王芳", "bed_4", "CON_"} < {path.stem for path in tmp_path.iterdir()}
    if format == "wfdb":
        assert wfdb.rdrecord(str(tmp_path / "王芳")).sig_len == 1000
        assert len(wfdb.rdann(str(tmp_path / "王芳"), "beats").sample) > 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"format": "hdf"}, "no format"),
        ({"split": 70}, "Give numbers"),
        ({"length_s": "ten"}, "Give numbers"),
        ({"format": "csv", "channels": "ECG"}, "hold no signals"),
        ({"reviews": []}, "nothing to export"),
        ({"reviews": 4}, "Give a path"),
        ({"lenght": 4}, "lenght"),
    ],
)
def test_a_slip_in_python_is_explained(tmp_path, options, cause):
    usual = {"reviews": from_arrays(pulses(8), 125), "format": "dataset", "out": tmp_path / "a.h5"}
    with pytest.raises(CoviewerError, match=cause):
        coviewer.export(**usual | options)


@pytest.mark.parametrize("format", ["csv", "wfdb", "edf", "dataset"])
def test_every_format_carries_the_sign_off_and_can_leave_out_who_and_when(tmp_path, format):
    review = open_review(from_arrays(pulses(30), 125, name="a"), reviewer="Okafor")
    review.add_period("with Okafor", 0, 10)
    review.add_event(5, "Okafor came")
    review.mark_reviewed(0, 30)
    review.sign_off()
    signed = review.summary["sign_off"]

    def written(folder, **options):
        paths, _ = export(review, format, tmp_path / folder, **options)
        return b" ".join(path.read_bytes() for path in paths).decode("latin-1")

    text, hidden = written("named"), written("hidden", no_names=True, no_dates=True)
    assert f"Signed off by Okafor on {signed['time'][:10]}." in text and "seen_share" in text
    assert "Signed off by reviewer-1. " in hidden
    assert "Okafor" not in hidden and signed["time"][:10] not in hidden
    if format == "edf":
        result = state_of(review).result
        assert import_labels(result, tmp_path / "named/a.edf") == result.decisions


def test_beats_judged_unseen_with_their_group_are_not_confirmed(tmp_path):
    review = review_of(pulses(30), reviewed=(0, 30), name="a")
    state = state_of(review)
    state.apply("By shape", judge_unseen(state.decisions, [((1200, 2450), True)]))
    export(review, "dataset", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        assert file["confirmed"][:].mean(axis=1).round(1).tolist() == [1, 0, 1]
    export(review, "edf", tmp_path)
    texts = [each.text for each in edfio.read_edf(tmp_path / "a.edf").annotations]
    assert "bad source=reviewer shown=0" in texts


def test_a_long_place_seen_in_outline_is_confirmed_as_artifact_but_not_as_sound(tmp_path):
    review = review_of(pulses(100), name="a")
    for start_s, verdict in ((0, "good"), (50, "bad")):
        place = {"kind": "excursion", "start_s": start_s, "end_s": start_s + 50, "counted": 1}
        review.decide(pd.DataFrame([place]), verdict)
    export(review, "dataset", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        assert file["reviewed"][:].all()
        assert not file["confirmed"][1:5].any() and file["confirmed"][6:].all()
