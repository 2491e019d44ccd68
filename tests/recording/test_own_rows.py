"""References, doses and labels take the same rows, and place the same times."""

from dataclasses import replace
from datetime import date, time
from pathlib import Path

import numpy as np
import pytest

from coviewer.errors import CoviewerError
from coviewer.recording import Channel, Recording, open_recording, read_doses, read_references
from coviewer.study.labels.label_files import read_labels

BED = Recording(
    "bed1",
    (Channel("art", "mmHg", 100, 3 * 360_000, "abp", np.arange),),
    path=Path("/study/site1/bed1.csv"),
    start_date=date(2024, 3, 1),
    start_time=time(23),
)
READERS = {
    "references": ("co_l_min", "5", lambda *a: [row.time_s for row in read_references(*a)]),
    "doses": ("drug,dose", "a,1", lambda *a: [row.time_s for row in read_doses(*a)]),
    "labels": ("kind", "bad", lambda *a: [row.start / 100 for row in read_labels(*a)]),
}


@pytest.fixture(params=READERS)
def times_s(request, tmp_path):
    columns, cells, read = READERS[request.param]

    def read_rows(header, *rows, recording=BED):
        lines = [f"{header},{columns}", *(f"{row},{cells}" for row in rows)]
        (tmp_path / "t.csv").write_text("\n".join(lines), "utf-8")
        return read(tmp_path / "t.csv", recording)

    return read_rows


@pytest.mark.parametrize(
    ("column", "own", "other"),
    [
        ("record", "bed1", "bed2"),
        ("File name", "BED1.csv", "bed10.csv"),
        ("file", "bed1.csv", "bed1.edf"),
        ("record", "bed1", "bed1.2"),
        ("patient_id", "bed1", "bed2"),
        ("record", "site1/bed1.csv", "site2/bed1.csv"),
        ("record", "site1/bed1.csv", "bed1.csv"),
        ("path", r"D:\old\site1\bed1.csv", r"D:\old\site2\bed1.csv"),
        ("path", "raw/bed1.csv", "raw/bed2.csv"),
        ("record", "bed1-site1", "bed1-site2"),
        ("site,record", "site1,bed1", "site2,bed1"),
    ],
)
def test_only_this_recordings_rows_are_taken(times_s, column, own, other):
    blank = "," * column.count(",")
    assert times_s(f"{column},time_s", f"{other},1", f"{own},2", f"{other},3") == [2]
    if not blank:
        assert times_s(f"{column},time_s", f"{own},1", ",2", f"{other},3", ",4") == [1, 2]


@pytest.mark.parametrize(
    "lines",
    [
        ("record", "bed2"),
        ("patient", "bed2"),
        ("file", "site2/bed1.csv"),
        ("file", "north/bed1.csv", "south/bed1.csv"),
        ("file", "north/bed1.csv", "site1/bed2.csv"),
        ("subject,record", "A,bed1", "B,bed1"),
        ("centre,record", "c1,bed1", "c2,bed1"),
    ],
)
def test_another_patients_rows_are_refused(times_s, lines):
    with pytest.raises(CoviewerError, match=r"rows are for .* site1/bed1\.csv"):
        times_s(f"{lines[0]},time_s", *(f"{line},5" for line in lines[1:]))


def test_a_patients_number_and_a_site_of_injection_pick_nothing(times_s):
    assert times_s("patient,site,time_s", "4711,central,1", "4711,arm,2") == [1, 2]


def test_a_spreadsheet_may_have_dropped_leading_zeros(times_s):
    numbered = replace(BED, name="007", path=Path("/007.vital"))
    assert times_s("case,time_s", "7,1", "70,2", recording=numbered) == [1]


@pytest.mark.parametrize(
    "lines",
    [
        ("time", "23:10", "0:30"),
        ("time", "11:10 PM", "12:30 AM"),
        ("date,time", "2024-03-01,23:10", "2024-03-02,00:30"),
        ("time", "1709334600", "1709339400"),
        ("time_min", "10", "90"),
    ],
)
def test_times_are_placed_alike(times_s, lines):
    assert times_s(*lines) == [600, 5400]


def labels(tmp_path, text, name="l.csv"):
    (tmp_path / name).write_text(text)
    return [(each.start / 100, each.end / 100) for each in read_labels(tmp_path / name, BED)]


@pytest.mark.parametrize(
    "text",
    [
        "kind,start,end\nflush,23:59,0:01",
        "kind,date,start,end\nflush,1.3.2024,23:59,00:01",
        "kind,date,start,duration\nflush,1.3.2024,23:59,2:00",
        "kind,StartTime,EndTime\nflush,2024-03-01 23:59,2024-03-02 00:01",
        "kind,start,end\n-,min,min\nflush,59,61",
        "kind,start (mm:ss),end (mm:ss)\nflush,59:00,61:00",
    ],
)
def test_a_span_may_pass_midnight(tmp_path, text):
    assert labels(tmp_path, text) == [(3540, 3660)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kind,start,end\nflush,23:20,23:10", "does not end after"),
        ("kind,start_s,end_s\n,min,min\nflush,1,2", "start_s has the unit min"),
        ("kind,start_s,end_s\nflush,,\nflush,1,2", "row 2"),
    ],
)
def test_a_doubtful_span_is_refused(tmp_path, text, cause):
    with pytest.raises(CoviewerError, match=cause):
        labels(tmp_path, text)


def artf(**groups):
    def marks(spans):
        return "".join(
            f'<Artefact ModifiedBy="a" StartTime="{start}" EndTime="{end}"/>'
            for start, end in spans
        )

    every = f"<Global>{marks(groups.pop('every', []))}</Global>"
    each = "".join(f'<SignalGroup Name="{k}">{marks(v)}</SignalGroup>' for k, v in groups.items())
    return f"<ICMArtefacts>{every}{each}</ICMArtefacts>"


def test_icm_marks_on_the_pressure_and_on_all_signals_are_labels(tmp_path):
    text = artf(
        every=[("01/03/2024 22:59:00.000", "01/03/2024 23:00:02.500")],
        art=[("02/03/2024 00:00:00.000", "02/03/2024 00:00:10.250")],
        icp=[("01/03/2024 23:30:00.000", "01/03/2024 23:31:00.000")],
    )
    assert labels(tmp_path, text, "bed1.artf") == [(0, 2.5), (3600, 3610.25)]
    with pytest.raises(CoviewerError, match="outside bed1"):
        labels(tmp_path, text.replace("/2024", "/2023"), "bed1.artf")


def test_the_awkward_tables(data):
    folder = data / "awkward"
    bed, clock = open_recording(folder / "bed1.csv"), open_recording(folder / "clock.hea")

    def spans(name, recording):
        return [
            (each.start / 125, each.end / 125) for each in read_labels(folder / name, recording)
        ]

    assert [row.dose for row in read_doses(folder / "doses-two-patients.csv", bed)] == [0.1]
    assert spans("labels-two-files.csv", bed) == spans("labels-units-row.csv", bed) == [(10, 12)]
    assert spans("labels-clock.csv", clock) == [(3900, 3960), (4200, 4800)]
    sites = folder / "references-two-sites.csv"
    assert read_references(sites, replace(bed, path=folder / "site2/bed1.csv")) == [(75, 8)]
    for table in (sites, folder / "references-other-patient.csv"):
        with pytest.raises(CoviewerError, match="rows are for"):
            read_references(table, bed)


def test_a_name_matches_however_its_accents_are_stored(times_s):
    on_macos = replace(BED, name="Zoe\u0308", path=Path("Zoe\u0308.csv"))
    assert times_s("record,time_s", "Zo\u00eb,1", "Zoe,2", recording=on_macos) == [1]
