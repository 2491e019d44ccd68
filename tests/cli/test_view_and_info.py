import json
import os
import subprocess
import sys

import pytest

import coviewer
from coviewer.cli import main
from coviewer.simulation import simulate, write_simulation


@pytest.fixture
def record(tmp_path):
    write_simulation(simulate("steady", hours=0.05), tmp_path / "patient")
    return tmp_path / "patient"


def run_with_no_display(*words):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-m", "coviewer", *map(str, words)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_info_gives_length_and_roles(data, capsys):
    assert main(["info", str(data / "mimic4/83404654_0018.hea"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["duration_s"] == pytest.approx(11007.7, abs=0.1)
    (abp,) = [channel for channel in facts["channels"] if channel["role"] == "abp"]
    assert abp == {"name": "ABP", "unit": "mmHg", "fs_hz": pytest.approx(124.945), "role": "abp"}


def test_info_lists_what_it_found_even_with_no_pressure(tmp_path, capsys):
    rows = "".join(f"{n / 100},{n % 7}\n" for n in range(500))
    (tmp_path / "cvp.csv").write_text(f"time_s,CVP\n{rows}")
    assert main(["info", str(tmp_path / "cvp.csv")]) == 0
    printed = capsys.readouterr().out
    assert "CVP" in printed
    assert "--abp" in printed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--at", "soon"], "not a time"),
        (["--at", "1:00:00"], "outside the recording"),
        (["--span", "-3"], "--span"),
        (["--abp", "PAP"], "no channel 'PAP'"),
        (["--age", "300"], "age"),
        (["--set", "windows=3"], "window_s"),
        (["--reference", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_to_view_is_explained_and_leaves_no_file(record, capsys, flags, cause):
    files = set(record.parent.iterdir())
    assert main([str(record), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert set(record.parent.iterdir()) == files


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux can lack a display")
def test_with_no_display_it_points_to_analyze():
    done = run_with_no_display()
    assert done.returncode == 2
    assert "no display" in done.stderr
    assert "analyze" in done.stderr


def test_a_screenshot_needs_no_display_and_alters_no_review(record, tmp_path):
    with coviewer.open_review(record, tmp_path / "r.h5") as review:
        review.add_episode("flush", 61, 63)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    picture = tmp_path / "out.png"
    flags = ["--review", tmp_path / "r.h5", "--estimator", "herd", "--at", "1:00", "--span", "8"]
    done = run_with_no_display("view", record, *flags, "--screenshot", picture)
    assert done.returncode == 0, done.stderr
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path != picture} == before
