import gzip
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording import open_recording
from coviewer.recording.tables import text
from tests.recording.signals import assert_pressure, pressure, whole, with_gap

WAVE = pressure(700)
START = datetime(2101, 3, 31, 23, 59, 58)


def opened(folder, header, row, encoding="utf-8", footer="", wave=WAVE, **options):
    """`row` is a format of `i`, `t` (seconds), `ms`, `at` (a datetime), `p` (mmHg) and `kpa`."""
    lines = [
        row.format(
            i=i, t=i / 125, ms=8 * i, at=START + timedelta(seconds=i / 125), p=p, kpa=p / 7.500616
        )
        for i, p in enumerate(wave)
    ]
    (folder / "r.txt").write_bytes((header + "\n".join(lines) + footer).encode(encoding))
    return open_recording(folder / "r.txt", **options)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time_s,ABP\n", "{t},{p}"),
        ("", "{t} {p}"),
        ("Time (s)   ABP (mmHg)\n", "  {t:.6e}   {p:.6e}"),
        ("# time abp\n", "{t} {p}"),
        ("Ward 4, bed 2\n2024-03-01\n\nTime [ms]\tArt [kPa]\n", "{ms:,}\t{kpa:.4f}"),
        ("time,ABP,note\ns,kPa,\n", "{t},{kpa:.4f},"),
        ("time,ABP\n-,-\n", "{t} s,{p} mmHg"),
        (",time,ABP\n", "{i},{t},{p}"),
        ('"time" "abp"\n', '"{i}" {t} {p}'),
        ("sep=;\nbed;ABP;time\n", "A 4;{p};{t};"),
        ("Sampling rate: 125 Hz\nABP\n", "{p}"),
        ("Sample rate,125\nsample,ABP\n", "{i},{p}"),
        ("time,ABP\n", "48959{t:06.3f},{p}"),
        ("timestamp,ABP\n", "17000000{ms:05d},{p}"),
        ("timestamp,ABP\n", "{at:%Y-%m-%dT%H:%M:%S.%f}+01:00,{p}"),
        ("Date Time ABP\n", "{at:%d.%m.%Y %H:%M:%S.%f} {p}"),
        ("time,ABP\n", "{at:%m/%d/%Y %I:%M:%S.%f %p},{p}"),
        ("time,ABP\n", "{at:%H:%M:%S},{p}"),
        (",ABP\n", "0 days 00:00:{t:09.6f},{p}"),
        ("time,ABP\n", "{at:%M:%S.%f},{p}"),
        (
            "'Time and date','ABP'\n'hh:mm:ss.mmm dd/mm/yyyy','mmHg'\n",
            "'[{at:%H:%M:%S.%f %d/%m/%Y}]',{p}",
        ),
        ("'sample interval','ABP'\n'0.008 sec','mmHg'\n", "{i},{p}"),
        ("   Elapsed time\t    ABP\n      (seconds)\t (mmHg)\n", "{t:15.3f}\t{p:7.3f}"),
        ("Interval=\t0.008 s\nChannelTitle=\tBP\tECG\nRange=\t2 V\t2 V\n", "{t}\t{p}\t0.1"),
        ("Interval=\t8 ms\nChannelTitle=\tBP\nUnitName=\tkPa\n", "{kpa:.4f}"),
    ],
)
def test_ways_of_saving_give_the_same_pressure(tmp_path, header, row):
    assert_pressure(opened(tmp_path, header, row), WAVE)


@given(
    separator=st.sampled_from([",", ";", "\t", " ", "|", ", "]),
    has_decimal_comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    title=st.sampled_from(["", "Überwachung", "# 4", "Bed 4; 12,5 kg"]),
    fs_hz=st.sampled_from([100, 125, 128, 250, 360, 500, 1000]),
    start_s=st.sampled_from([0, -3, 48959.8]),
    missing=st.sampled_from(["NA", "NaN", "#N/A", "-"]),
    holes=st.sets(st.integers(0, 299), max_size=8),
)
def test_any_dialect_reads_back_what_was_written(
    tmp_path,
    separator,
    has_decimal_comma,
    encoding,
    line_end,
    title,
    fs_hz,
    start_s,
    missing,
    holes,
):
    def cell(number):
        written = f"{number:.3f}".replace(".", "," if has_decimal_comma else ".")
        return f'"{written}"' if "," in written and "," in separator else written

    wave = pressure(300)
    wave[list(holes)] = np.nan
    rows = [
        (cell(start_s + i / fs_hz), missing if i in holes else cell(p)) for i, p in enumerate(wave)
    ]
    lines = [title, *map(separator.join, [("time", "ABP"), *rows]), ""]
    (tmp_path / "r.csv").write_bytes(line_end.join(lines).encode(encoding))
    assert_pressure(open_recording(tmp_path / "r.csv"), wave, fs_hz)


def test_one_column_with_decimal_commas_is_not_two(tmp_path):
    lines = [f"{p:g}".replace(".", ",") for p in WAVE]
    lines[100] = ""
    for header in ([], ["ABP"]):
        (tmp_path / "r.csv").write_text("\n".join(header + lines))
        expected = np.where(np.arange(700) == 100, np.nan, WAVE)
        assert_pressure(open_recording(tmp_path / "r.csv", fs_hz=125), expected)


@pytest.mark.parametrize("missing", ["", '""', "NaN"])
def test_long_gaps_in_one_column_keep_their_length(tmp_path, monkeypatch, missing):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 5000)
    wave = with_gap(with_gap(pressure(2000), 1500, 9000), 0, 700)
    lines = [str(p).replace("nan", missing) for p in wave]
    (tmp_path / "r.csv").write_text("\n".join(["ABP", *lines, "", "", ""]))
    assert_pressure(open_recording(tmp_path / "r.csv", fs_hz=125), wave)


def test_each_column_has_its_own_decimal_mark(tmp_path):
    lines = [f"{i / 125};" + f"{p / 7.500616:.3f}".replace(".", ",") for i, p in enumerate(WAVE)]
    (tmp_path / "r.csv").write_text("\n".join(["time;ABP (kPa)", *lines]))
    assert_pressure(open_recording(tmp_path / "r.csv"), WAVE)


@pytest.mark.parametrize("mark", ".,")
def test_a_long_gzipped_table_reads_alike_in_every_block(tmp_path, monkeypatch, mark):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 4000)
    wave = pressure(3000)
    wave[1500] = np.nan
    lines = [f"{i / 125};{p}".replace(".", mark).replace("nan", "NA") for i, p in enumerate(wave)]
    (tmp_path / "r.csv.gz").write_bytes(gzip.compress("\n".join(["t;ABP", *lines]).encode()))
    assert_pressure(open_recording(tmp_path / "r.csv.gz"), wave)


def test_dates_give_the_start_and_pass_midnight(tmp_path):
    recording = opened(tmp_path, "time,ABP\n", "{at:%d/%m/%Y %H:%M:%S.%f},{p}")
    assert (recording.start_date, recording.start_time) == (date(2101, 3, 31), time(23, 59, 58))


def test_a_date_that_reads_two_ways_is_left_out_with_a_notice(tmp_path):
    recording = opened(tmp_path, "time,ABP (mmHg)\n", "01/02/2024 10:00:{t:06.3f},{p}")
    assert (recording.start_date, recording.start_time) == (None, time(10))
    assert "day or the month" in recording.notices[0]


def test_text_among_the_samples_is_a_gap_with_a_notice(tmp_path):
    wave = [*WAVE[:300], "#DIV/0!", *WAVE[301:]]
    lines = [f"{i / 125},{p}" for i, p in enumerate(wave)]
    lines[400:400] = ["# paused", "time,ABP", ""]
    (tmp_path / "r.csv").write_text("\n".join(["time,ABP", *lines, "Mean,90"]))
    recording = open_recording(tmp_path / "r.csv")
    assert_pressure(recording, np.where(np.arange(700) == 300, np.nan, WAVE))
    assert "row 302" in recording.notices[0]


def test_labchart_blocks_are_placed_by_their_dates(tmp_path):
    def header(seconds):
        day = 45000 + seconds / 86400
        return f"Interval=\t0.008 s\nExcelDateTime=\t{day}\t15.03.2023\nChannelTitle=\tBP\n"

    rows = "".join(f"{i / 125}\t{p}" + "\t#* drug" * (i == 9) + "\n" for i, p in enumerate(WAVE))
    (tmp_path / "r.txt").write_text(header(0) + rows + header(10) + rows)
    assert_pressure(open_recording(tmp_path / "r.txt"), with_gap(np.tile(WAVE, 2), 700, 550))


def test_a_workbook_is_read_from_its_sheet_of_samples(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Weight", 71])
    sheet = workbook.create_sheet()
    sheet.append([None, "Time", "ABP"])
    for i, p in enumerate(WAVE):
        sheet.append([None, START + timedelta(seconds=i / 125), p])
    workbook.save(tmp_path / "r.xlsx")
    recording = open_recording(tmp_path / "r.xlsx")
    assert_pressure(recording, WAVE)
    assert recording.start_date == START.date()


@pytest.mark.parametrize(
    ("header", "row"), [("ABP\n", "{p}"), ("n,ABP\n", "{i},{p}"), ("time,ABP\n", "{ms},{p}")]
)
def test_a_rate_that_is_not_certain_is_asked_for(tmp_path, header, row):
    with pytest.raises(ChoiceNeeded, match="--fs"):
        opened(tmp_path, header, row)
    np.testing.assert_allclose(whole(opened(tmp_path, header, row, fs_hz=125).abp), WAVE, atol=0.01)


@pytest.mark.parametrize(
    ("row", "footer", "cause"),
    [
        ("{i},008,{p:.0f},5", "", "both separator and decimal mark"),
        ("{t},{p}", "\nABP,time\n90,5.6", "change order in row 702"),
        ("{t},{p}", "\n0,90\n0.008,91", "Time goes back from 5.592 to 0 at row 701"),
    ],
)
def test_a_table_that_cannot_be_trusted_names_the_cause(tmp_path, row, footer, cause):
    with pytest.raises(CoviewerError, match=cause):
        opened(tmp_path, "time,ABP\n", row, footer=footer)
