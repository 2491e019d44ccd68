"""Why some code is written by hand although a library offers it.

Run `python -m tests.benchmarks.libraries` when a library has a new release: a reason may have gone.
"""

import os
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import edfio
import numpy as np
import pandas as pd
import scipy.ndimage
import wfdb

from coviewer.analysis.beats.neighbours import mirrored_quantile
from coviewer.analysis.line.windows import row_quantile
from coviewer.recording import from_arrays, open_recording
from coviewer.recording.formats.wfdb.writing import write_record
from coviewer.recording.signals import Signal
from tests.study.records import export_results, result_of, review_of

FS_HZ = 125
PRESSURE = 90 + 20 * np.sin(np.arange(6 * 3600 * FS_HZ) / 20)


def cpu_s(work, repeats=5):
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def peak_mb(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f} MB"


def outcome(work):
    try:
        return repr(work())
    except Exception as error:
        return f"raises {type(error).__name__}"


def ratio(theirs, ours):
    return f"{cpu_s(theirs) / cpu_s(ours):.1f} times our CPU time"


def imports():
    def import_s(name):
        code = f"import time, {name}; print(time.process_time())"
        return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(2))

    ours_s = import_s("coviewer")
    for name in ("edfio", "wfdb", "scipy.ndimage", "scipy.signal", "sklearn.metrics"):
        yield f"import {name}", f"{import_s(name) / ours_s:.1f} times the import of coviewer"


def wfdb_samples(folder):
    signals = [Signal(from_arrays(PRESSURE, FS_HZ).abp, 1, 200)]
    column, about = PRESSURE[:, None], {"fmt": ["16"], "write_dir": str(folder)}
    theirs = peak_mb(lambda: wfdb.wrsamp("b", FS_HZ, ["mmHg"], ["ABP"], column, **about))
    ours = peak_mb(lambda: write_record(folder / "a", signals, []))
    yield "wfdb.wrsamp, 6 h", f"{theirs}, ours {ours}"
    abp, name = open_recording(folder / "a").abp, str(folder / "a")
    yield (
        "wfdb.rdrecord, 10 s",
        ratio(lambda: wfdb.rdrecord(name, 500_000, 501_250), lambda: abp.read(500_000, 501_250)),
    )
    (folder / "c.hea").write_text("c 1 62.5 2\nc.dat 16x2 10/mmHg 16 0 0 0 0 ABP\n")
    np.array([900, 900, 900, -32768], "<i2").tofile(folder / "c.dat")
    yield "wfdb.rdrecord, half a frame invalid", wfdb.rdrecord(str(folder / "c")).p_signal[1, 0]
    wfdb.wrann("a", "x", np.array([0, 9]), ['"', "N"], aux_note=["hi", ""], write_dir=str(folder))
    yield "wfdb.rdann, a comment at sample 0 and a beat", wfdb.rdann(name, "x").symbol


def edf_samples(folder):
    result = result_of(review_of(PRESSURE, FS_HZ))

    def write_whole():
        signals = [edfio.EdfSignal(PRESSURE, FS_HZ, label=name) for name in ("ABP", "Quality")]
        edfio.Edf(signals, annotations=[]).write(folder / "b.edf")

    ours = peak_mb(lambda: export_results([result], ["A"], "edf", folder / "a.edf"))
    yield "edfio's writer, 6 h", f"{peak_mb(write_whole)}, ours {ours}"
    odd = edfio.EdfSignal(PRESSURE[:1250], 125 / 1.00044)
    written = edfio.Edf([odd], data_record_duration=1.00044, annotations=[])
    yield "edfio's writer, continuous at 124.945 Hz", written.is_continuous
    path = folder / "a.bdf"
    edfio.Bdf([edfio.BdfSignal(PRESSURE, FS_HZ, label="ABP")]).write(path)
    theirs = peak_mb(lambda: edfio.read_bdf(path).signals[0].get_data_slice(0, 10))
    ours = peak_mb(lambda: open_recording(path, unit="mmHg").abp.read(0, 1250))
    yield "edfio.read_bdf, 10 s of 6 h", f"{theirs}, ours {ours}"


def edf_annotations():
    marks = [edfio.EdfAnnotation(1, None, "a-b")]
    content = edfio.Edf([edfio.EdfSignal(PRESSURE[:250], FS_HZ)], annotations=marks).to_bytes()
    for title, text in (("in Latin-1", b"a\xfcb"), ("of two lines", b"a\nb")):
        changed = content.replace(b"a-b", text)
        yield f"edfio, a note {title}", outcome(lambda c=changed: edfio.read_edf(c).annotations)


def statistics():
    rows = np.random.default_rng(0).normal(size=(3600, 31))
    rows[::7, 3] = np.nan
    yield (
        "np.nanquantile",
        ratio(lambda: np.nanquantile(rows, 0.3, -1), lambda: row_quantile(rows, 0.3)),
    )
    values = rows[:, 0].copy()
    yield (
        "scipy.ndimage.median_filter",
        ratio(
            lambda: scipy.ndimage.median_filter(values, 9, mode="mirror"),
            lambda: mirrored_quantile(values, 4),
        ),
    )


def tables_and_processes():
    yield "pandas, the date 03/04/2024", pd.to_datetime("03/04/2024").date()
    yield "pandas, the number 5,1", outcome(lambda: pd.to_numeric("5,1"))
    yield "pandas, the cell =1+1", repr(pd.DataFrame({"note": ["=1+1"]}).to_csv(index=False))
    with ProcessPoolExecutor(1) as pool:
        pool.submit(os._exit, 1)
        yield "ProcessPoolExecutor, work after a death", outcome(lambda: pool.submit(int).result())


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for part in (
            imports(),
            wfdb_samples(Path(scratch)),
            edf_samples(Path(scratch)),
            edf_annotations(),
            statistics(),
            tables_and_processes(),
        ):
            for title, found in part:
                print(f"{title}: {found}")
