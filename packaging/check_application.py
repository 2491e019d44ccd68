"""Runs a built application: every lazily imported reader, the pool, the exports and the window.

Run it with a Python that has coviewer's dependencies and pyarrow. See docs/installing.md.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import matio
import pandas as pd
import rdata
import vitaldb
import wfdb

_SAVERS = {
    "parquet": lambda path, table: table.to_parquet(path),
    "rds": rdata.write_rds,
    "mat": lambda path, table: matio.save_to_mat(path, {"rec": table}, version="v7"),
    "xlsx": lambda path, table: table.to_excel(path, index=False),
}
_SAMPLES = 7500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the application's coviewer or coviewer.exe")
    parser.add_argument("records", type=Path, nargs="*", help="recordings to analyse besides")
    arguments = parser.parse_args()
    program, records = arguments.program.resolve(), [each.resolve() for each in arguments.records]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(program, folder, "simulate", "steady", "--hours", "0.1", "--out", "study/steady")
        write_other_formats(folder / "study" / "steady")
        run(program, folder, "export", "study/steady.hea", "--format", "edf", "--out", "study/edf")
        run(program, folder, "analyze", "study", *records, "--out", "out", "--jobs", "2")
        for beats in sorted(folder.glob("out/*/beats.csv")):
            print(f"{beats.parent.name}: {len(pd.read_csv(beats))} beats")
        # No library writes BIOPAC files. A reader that has loaded calls this one damaged.
        (folder / "empty.acq").write_bytes(bytes(4096))
        run(program, folder, "info", "empty.acq", expected="damaged")
        run(program, folder, "view", *records[:1], "--screenshot", "window.png")
        if not (folder / "window.png").exists():
            sys.exit("The window was not drawn.")
    print("The application works.")


def write_other_formats(record: Path) -> None:
    signals = wfdb.rdrecord(str(record), sampto=_SAMPLES, channel_names=["ABP"])
    mmhg = signals.p_signal[:, 0]
    table = pd.DataFrame({"time_s": [n / signals.fs for n in range(_SAMPLES)], "ABP_mmHg": mmhg})
    for suffix, save in _SAVERS.items():
        save(record.with_name(f"as-{suffix}.{suffix}"), table)
    vital = vitaldb.VitalFile()
    vital.add_track("ABP", [{"dt": 1.7e9, "val": mmhg.astype("f4")}], signals.fs, "mmHg")
    vital.to_vital(str(record.with_name("as-vital.vital")))


def run(program: Path, folder: Path, *words: str | Path, expected: str = "") -> None:
    """With `expected`, the command is to fail with that in its message."""
    variables = os.environ | {"COVIEWER_HOME": str(folder / "home")}
    variables.pop("PYTHONPATH", None)
    if sys.platform == "win32":  # Else a library that the build lacks is taken from this Python.
        variables["PATH"] = str(Path(os.environ["SYSTEMROOT"], "System32"))
    done = subprocess.run([program, *words], cwd=folder, env=variables, capture_output=True)
    said = (done.stdout + done.stderr).decode(errors="replace")
    # Qt prints an error in a slot or a paint event, and carries on.
    if bool(done.returncode) != bool(expected) or expected not in said or "Traceback" in said:
        sys.exit(f"coviewer {words[0]} fails:\n{said}")


if __name__ == "__main__":
    main()
