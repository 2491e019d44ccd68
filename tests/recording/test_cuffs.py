from dataclasses import replace
from datetime import date, time

import numpy as np
import pytest
import wfdb

from coviewer import CoviewerError, from_arrays
from coviewer.recording import cuffs_in, open_recording, read_cuffs

HOUR = replace(
    from_arrays(np.full(3600 * 50, 80.0), 50), start_time=time(14), start_date=date(2024, 3, 1)
)


def read(tmp_path, text):
    (tmp_path / "cuff.csv").write_text(text, encoding="utf-8")
    return read_cuffs(tmp_path / "cuff.csv", HOUR)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,systolic_mmhg,diastolic_mmhg,mean_mmhg\n300,120,75,90\n",
        "Time;SBP (mm Hg);DBP (mm Hg);MAP (mm Hg)\n14:05;120,0;75,0;90,0\n",
        "time,ABPSys,ABPDias,ABPMean,NBPSys,NBPDias,NBPMean\n14:05,99,50,66,120,75,90\n",
        "time,NIBP,RR\n14:05,120/75 (90) mmHg,14\n",
        "time,Blood pressure,MAP\n14:05,120 / 75,90\n",
        "time_min,sys,dia,mean\n,kPa,kPa,kPa\n5,16,10,12\n",
        "time_s,sys,dia,map\n300,120,75,90\n360,120,75,90\n420,120,75,90\n480,0,0,0\n540,,,\n",
        "time,sys,dia,map\n2024-03-01 14:05,120,75,90\n",
        "time_s,Systolic BP,Diastolic BP,Mean BP\n300,120,75,90\n",
    ],
)
def test_a_chart_is_read_as_it_is_written(tmp_path, text):
    assert read(tmp_path, text) == [(300, 120, 75, 90)]


def test_the_mean_may_be_missing_and_the_same_values_may_come_again(tmp_path):
    cuffs = read(tmp_path, "time_s,sys,dia\n900,120,75\n300,120,75\n")
    assert cuffs == [(300, 120, 75, None), (900, 120, 75, None)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time_s,sys,dia\n300,75,120\n", "row 2.*75/120 mmHg is implausible"),
        ("time_s,sys,dia\n300,16,9\n", "implausible.*unit"),
        ("time_s,sys,dia\n300,120,\n", "row 2.*no diastolic"),
        ("time_s,sys,dia\n300,120 psi,75\n", "no unit of pressure"),
        ("time_s,nibp\n300,high\n", "row 2.*120/80"),
        ("time_s,co_l_min\n300,5\n", "systolic_mmhg"),
        ("time_s,sys,dia\n9000,120,75\n", "row 2.*outside the recording"),
        ("time_s,sys,dia\n300,0,0\n", "no cuff reading during"),
    ],
)
def test_a_slip_is_named(tmp_path, text, words):
    with pytest.raises(CoviewerError, match=words):
        read(tmp_path, text)


def test_a_monitor_s_repeats_count_once_from_when_they_were_new(tmp_path):
    before, first, second = [100, 60, 73], [120, 75, 90], [130, 80, 97]
    minutes = np.array([before] * 15 + [first] * 30 + [second] * 30, float)
    names = ["NBP Sys", "NBP Dias", "NBP Mean"]
    clock = {"base_time": time(13, 50), "base_date": date(2024, 3, 1)}
    wfdb.wrsamp(
        "n", 1 / 60, ["mmHg"] * 3, names, minutes, fmt=["16"] * 3, write_dir=str(tmp_path), **clock
    )
    cuffs = read_cuffs(tmp_path / "n.hea", HOUR)
    np.testing.assert_allclose(cuffs, [(300, *first), (2100, *second)], atol=0.01)


def test_a_real_numerics_record_is_found_beside_its_waveforms(data):
    cuffs = cuffs_in(open_recording(data / "mimic/p000020/p000020-2183-04-28-17-47"))
    assert len(cuffs) == 11
    assert cuffs[0] == pytest.approx((1002 * 60, 121, 43, 70), abs=1)
