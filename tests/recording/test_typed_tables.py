import csv
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording import (
    Channel,
    Recording,
    check_reference,
    from_arrays,
    open_recording,
    parse_number,
    parse_time,
    read_doses,
    read_references,
    read_table,
    references_in,
)
from tests.recording.signals import pressure

EXPECTED = [(600, 5.009), (5400, 4.25)]


def lasting(hours):
    """It starts on 1 February 2135 at 23:00."""
    channel = Channel("ABP", "mmHg", 125, hours * 450_000, "abp", np.arange)
    return Recording("r", (channel,), start_date=date(2135, 2, 1), start_time=time(23))


RECORDING = lasting(3)


@pytest.fixture
def table(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(content.encode(encoding))
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    "content",
    [
        "time_s,co_l_min\n600,5.009\n5400,4.25",
        "Patient 4\n\nCO (mL/min);Time (min);Note\r\n4.250;90;late\r\n5.009;10;\r\n;;\r\n",
        "Zeit\tHZV\n23:10\t5,009\n0:30\t4,25",
        "time,CO\nmin,mL/min\n10,5009\n45,NA\n90,4250\nMean,4630",
        "time co\n600 5009\n5400 4250",
        "elapsed,cardiac output\n0:10:00,5.009 L/min\n1:30:00,4250 mL/min",
        "time,CO\n23:10:00,5.009\n0:30:00,4.25",
        "Elapsed (h:mm),CO\n0:10,5.009\n1:30,4.25",
        "time,CO,CI\n10 min,5.009,2.5\n1h 30m,4.25,2.1",
        "time,CO\n11:10 PM,5.009\n12:30 AM,4.25",
        "Date,Time,CO\n01/02/2135,23:10,5.009\n02/02/2135,00:30,4.25",
        "datetime,CO\n2/1/2135 23:10,5.009\n2/2/2135 0:30,4.25",
        'time,CO\n"Feb 1, 2135 23:10",5.009\n2-Feb-2135 00:30,4.25',
        "time,CO\n2135-02-01T23:10:00+01:00,5.009\n2135-02-02T01:30:00+02:00,4.25",
        "time,CO\n85865.965277778,5.009\n85866.020833333,4.25",
    ],
)
def test_references_as_people_type_them(table, content):
    assert read_references(table(content), RECORDING) == EXPECTED


@pytest.mark.parametrize(
    "times",
    [
        (datetime(2135, 2, 1, 23, 10), datetime(2135, 2, 2, 0, 30)),
        (time(23, 10), time(0, 30)),
        (timedelta(minutes=10), timedelta(minutes=90)),
    ],
)
def test_references_from_a_spreadsheets_own_time_cells(tmp_path, times):
    workbook = openpyxl.Workbook()
    for row in (["Bed 4"], ["Time", "CO"], [times[0], 5.009, "a note"], [times[1], 4.25]):
        workbook.active.append(row)
    workbook.save(tmp_path / "t.xlsx")
    assert read_references(tmp_path / "t.xlsx", RECORDING) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time_s,co_l_min\n60,5\n99999,5", "row 3.*outside the recording"),
        ("time_s,co_l_min\n60,5\n\n70,510", "row 4.*implausible"),
        ("time_s,co_l_min\n60,5,1", "row 2.*decimal comma"),
        ("time_s,co_l_min\n60,5\n70;5.1", "row 3.*one cell"),
        ("time_s,co_l_min\n60,five", "row 2.*not a number"),
        ("time_s,co_l_min\n60,2.5 L/min/m2", "row 2.*no unit of cardiac output"),
        ('time_s,co_l_min,note\n60,5,"a\n70,5,b', "row 2.*never closed"),
        ("time,co\n10,5\n90,4", "row 2.*seconds or minutes"),
        ("time,co\n14:05,5", "row 2.*outside the recording"),
        ("time,co\n1:00:00,5", "row 2.*more than one way"),
        ("time_s,CO,CCO\n60,5,6", "could each be"),
        ("time_s,CI\n60,2.5", "no header row with the columns time_s and co_l_min"),
    ],
)
def test_a_doubtful_reference_is_refused_by_its_row(table, content, message):
    with pytest.raises(CoviewerError, match=message):
        read_references(table(content), RECORDING)


def test_a_date_that_fits_both_ways_needs_its_order(table):
    path, long_stay = table("time,co\n02/03/2135 23:00,5"), lasting(40 * 24)
    with pytest.raises(ChoiceNeeded, match=r"row 2.*day or the month") as asked:
        read_references(path, long_stay)
    assert (asked.value.option, asked.value.choices) == ("date_order", ("dmy", "mdy"))
    assert read_references(path, long_stay, date_order="mdy") == [(2 * 86400, 5)]
    assert read_references(path, long_stay, date_order="dmy") == [(29 * 86400, 5)]


def test_clock_times_over_several_days_are_placed_only_if_one_day_fits(table):
    path = table("time,co\n08:00,5\n20:00,6\n07:00,7")
    assert [row.time_s / 3600 for row in read_references(path, lasting(40))] == [9, 21, 32]
    with pytest.raises(CoviewerError, match="Add its date"):
        read_references(path, lasting(76))


def test_a_clock_time_needs_a_recording_with_a_start(table):
    with pytest.raises(CoviewerError, match="does not say when it started"):
        read_references(table("time,co\n14:05,5"), replace(RECORDING, start_time=None))


@pytest.mark.parametrize(
    ("time_s", "co"), [(-1, 5), (61, 5), (np.nan, 5), (1, 0), (1, 0.005), (1, np.nan)]
)
def test_an_impossible_reference_is_refused(time_s, co):
    with pytest.raises(CoviewerError):
        check_reference(time_s, co, from_arrays(pressure(7500), 125))


def test_a_mouse_may_pump_millilitres(table):
    mouse = from_arrays(pressure(10_000), 1000)
    assert read_references(table("time_s,CO (mL/min)\n1,12.345"), mouse) == [(1, 0.012345)]


def test_the_numerics_of_p000020_give_its_twelve_values(data):
    stem = data / "mimic/p000020/p000020-2183-04-28-17-47"
    recording = open_recording(stem)
    expected = np.loadtxt(data / "expected/p000020-thermodilution.csv", delimiter=",", skiprows=1)
    assert len(expected) == 12
    np.testing.assert_allclose(references_in(recording), expected * [60, 1])
    assert read_references(f"{stem}n", recording) == references_in(recording)
    later = replace(recording, start_time=time(18, 47, 59, 486000))
    assert read_references(f"{stem}n.hea", later)[0] == (240, 4.27)
    assert references_in(open_recording(data / "mock-loop/normal")) == []


def test_doses_keep_their_units_and_one_spelling_a_drug(table):
    content = (
        "Uhrzeit;Medikament;Dosis (µg/kg/min)\n23:10;Noradrenalin;0,125\n"
        "23:20;NORADRENALIN;off\n23:15;Noradrenalin;0,2\n00:30;Heparin;1.500 U/h\n"
    )
    assert read_doses(table(content, "cp1252"), RECORDING) == [
        (600, "Noradrenalin", 0.125, "µg/kg/min"),
        (900, "Noradrenalin", 0.2, "µg/kg/min"),
        (1200, "Noradrenalin", 0, "µg/kg/min"),
        (5400, "Heparin", 1500, "U/h"),
    ]


@pytest.mark.parametrize(("row", "cause"), [("60,,1", "no drug"), ("60,a,-1", "implausible")])
def test_a_doubtful_dose_is_refused_by_its_row(table, row, cause):
    with pytest.raises(CoviewerError, match=f"row 2.*{cause}"):
        read_doses(table(f"time_s,drug,dose\n{row}"), RECORDING)


@given(
    names=st.lists(
        st.text('aZ0é ,;"\t|.', min_size=1).map(lambda name: f"r{name}x"), min_size=1, max_size=5
    ),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Cohort, 2024"], []]]),
)
def test_a_cohort_table_reads_back_in_any_dialect(tmp_path, names, separator, encoding, title):
    with (tmp_path / "c.csv").open("w", encoding=encoding, newline="") as file:
        rows = [*title, [" Record", "Reference", "Age (years)"], *([name, "007"] for name in names)]
        csv.writer(file, delimiter=separator).writerows(rows)
    assert read_table(tmp_path / "c.csv", ["record", "reference"]).rows == tuple(
        (number, {"record": name, "reference": "007", "age_years": ""})
        for number, name in enumerate(names, len(title) + 2)
    )


def test_names_in_a_code_page_are_read_right_or_refused(table):
    assert read_table(table("record\nИванов", "cp1251"), ["record"]).rows[0].cells == {
        "record": "Иванов"
    }
    with pytest.raises(CoviewerError, match="UTF-8"):
        read_table(table("record\n患者記録", "cp932"), ["record"])


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u202f234,5", "１２３４.５", "1.2345E3"]
)
def test_a_number_reads_with_any_marks(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["1,234", "", "nan", "1e999", "1.2.3", "5 or 6"])
def test_what_is_not_surely_a_number_is_refused(text):
    with pytest.raises(CoviewerError):
        parse_number(text)


@pytest.mark.parametrize(
    "text", ["5400", "90 min", "1,5 h", "1h30m", "1:30:00", "90:00", "@0:30", "@2135-02-02 00:30"]
)
def test_a_typed_time_reads_in_every_form(text):
    assert parse_time(text, RECORDING) == 5400


@pytest.mark.parametrize("text", ["", "soon", "nan", "90 parsecs", "@14:05", "@25:00", "1:75"])
def test_a_time_that_cannot_be_placed_is_refused(text):
    with pytest.raises(CoviewerError):
        parse_time(text, RECORDING)
