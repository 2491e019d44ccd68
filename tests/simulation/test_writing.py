import csv
from argparse import ArgumentParser
from functools import partial

import numpy as np
import pytest
import wfdb

from coviewer.arrays import blocks
from coviewer.cli import simulate as command
from coviewer.errors import CoviewerError
from coviewer.recording import open_recording
from coviewer.recording.formats.wfdb import writing
from coviewer.simulation import simulate, write_simulation
from tests.simulation.measures import samples


@pytest.fixture(scope="module")
def sepsis():
    return simulate("sepsis", hours=0.02)


def table(path):
    return list(csv.reader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize("name", ["patient", "bed 4", "run.1", "患者 é", "#1", "-x"])
def test_coviewer_and_wfdb_read_back_every_sample(sepsis, tmp_path, name, monkeypatch):
    monkeypatch.setattr(writing, "blocks", partial(blocks, length=4000))
    record = tmp_path / "new folder" / name
    paths = write_simulation(sepsis, record)
    assert sorted(paths) == sorted(record.parent.iterdir())
    ours, theirs = open_recording(record), wfdb.rdrecord(str(record), physical=False)
    assert ours.simulated and ours.abp.name == "ABP" and len(ours.ecg) == 1
    assert theirs.comments[0].startswith("simulated")
    assert np.array_equal(np.mod(theirs.checksum, 65536), theirs.calc_checksum())
    for column, channel in enumerate(sepsis.recording.channels):
        np.testing.assert_allclose(samples(ours.channels[column]), samples(channel), atol=1e-6)
        np.testing.assert_allclose(theirs.dac()[:, column], samples(channel), atol=1e-6)


def test_the_tables_hold_the_truth(sepsis, tmp_path):
    references, doses, beats, faults = map(table, write_simulation(sepsis, tmp_path / "s")[2:])
    assert references[0] == ["time_s", "co_l_min"]
    assert np.array_equal(np.array(references[1:], float), sepsis.references)
    assert doses[0] == ["time_s", "drug", "dose", "unit"]
    assert doses[-1] == ["57.0", "noradrenaline", "0.25", "mcg/kg/min"]
    assert faults == [["kind", "start_s", "end_s"], ["flush", "28.8", "31.2"]]
    assert beats[0] == ["onset_s", "stroke_volume_ml", "co_l_min"]
    onsets_s, volumes_ml, _ = np.array(beats[1:], float).T
    assert np.array_equal(np.rint(onsets_s * 125), sepsis.onsets)
    assert volumes_ml == pytest.approx(sepsis.stroke_volume_ml, abs=0.001)


def test_names_that_mend_alike_keep_their_own_signals(sepsis, tmp_path):
    signals = {write_simulation(sepsis, tmp_path / name)[1] for name in ("a b", "a.b", "a_b")}
    assert len(signals) == 3


def test_an_earlier_simulation_is_replaced(sepsis, tmp_path):
    first = write_simulation(simulate("steady", hours=0.01), tmp_path / "s")
    assert write_simulation(sepsis, tmp_path / "s.hea") == first
    assert open_recording(tmp_path / "s").duration_s == 72


@pytest.mark.parametrize("name", ["s.hea", "s.dat", "s-references.csv"])
def test_a_users_own_file_is_never_replaced(sepsis, tmp_path, name):
    (tmp_path / name).write_text("s 0 125\n")
    with pytest.raises(CoviewerError, match="not part of a simulation"):
        write_simulation(sepsis, tmp_path / "s")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["s 0 125\n"]


@pytest.mark.parametrize("name", ["", "..", "new/", "folder", "file/s", "a\nb", "x" * 250, ".hea"])
def test_an_impossible_name_is_refused_and_leaves_nothing(sepsis, tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(CoviewerError):
        write_simulation(sepsis, f"{tmp_path}/{name}")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["file", "folder"]


def test_the_command_writes_the_length_and_seed_asked_for(tmp_path, capsys):
    parser = ArgumentParser()
    command.add_arguments(parser)
    words = ["steady", "--out", str(tmp_path / "s"), "--hours", "0.02", "--seed", "3"]
    assert command.run(parser.parse_args(words)) == 0
    assert capsys.readouterr().out.splitlines()[0] == str(tmp_path / "s.hea")
    expected = simulate("steady", hours=0.02, seed=3).recording
    assert open_recording(tmp_path / "s").fingerprint == expected.fingerprint
