import gzip
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import scipy.io

from tests.recording.signals import pressure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps address space")

OPEN_UNDER_CAP = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from coviewer.errors import CoviewerError
from coviewer.recording import open_recording

def outcome(path):
    try:
        abp = open_recording(path, fs_hz=1000).abp
        return [abp.sample_count, float(abp.read(abp.sample_count - 999, abp.sample_count)[-1])]
    except CoviewerError as error:
        return str(error)

print(json.dumps({path.name: outcome(path) for path in Path(sys.argv[1]).iterdir()}))
"""
MONTH = 30 * 86400 * 1000
SIGNAL = "month.dat 16 10/mmHg 16 0 0 0 0 ABP"


def outcomes(folder):
    command = [sys.executable, "-c", OPEN_UNDER_CAP, folder]
    return json.loads(
        subprocess.check_output(command, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    )


def edf_header(records, per_record, signal_count=1):
    head = f"{'0':168}01.01.2400.00.00{512:<52}{records:<8}{1:<8}{signal_count:<4}"
    signal = f"{'ABP':96}{'mmHg':8}{0:<8}{300:<8}{0:<8}{3000:<88}{per_record:<40}"
    return (head + signal).encode()


def npy_header(path, shape):
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<i2", "fortran_order": False, "shape": shape}
        )
    return path.read_bytes()


def write_month(path, header, last_value):
    """A sparse file, which takes no room on disk."""
    with path.open("wb") as file:
        file.write(header)
        file.seek(len(header) + 2 * MONTH - 2)
        file.write(struct.pack("<h", last_value))


def test_thirty_days_at_1_khz_open_under_a_2_gb_cap(tmp_path):
    (tmp_path / "month.hea").write_text(f"month 1 1000 {MONTH}\n{SIGNAL}")
    write_month(tmp_path / "month.dat", b"", 900)
    write_month(tmp_path / "month.edf", edf_header(30 * 86400, 1000), 900)
    with h5py.File(tmp_path / "month.h5", "w") as file:
        abp = file.create_dataset("abp", (MONTH,), "i2", fill_time="never")
        abp.attrs["unit"] = "mmHg"
        abp[-1] = 90
    found = outcomes(tmp_path)
    for path in tmp_path.iterdir():
        path.unlink()
    assert found == {f"month.{suffix}": [MONTH, 90] for suffix in ("hea", "dat", "edf", "h5")}


def test_a_years_gap_is_analysed_under_a_2_gb_cap(tmp_path, data):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    path = data / "awkward/gap-365-days.csv"
    command = [sys.executable, "-m", "coviewer", "analyze", path, "--out", tmp_path, "--jobs", "1"]
    subprocess.run(command, preexec_fn=cap, check=True)
    onsets_s = pd.read_csv(tmp_path / "gap-365-days/beats.csv").onset_s
    assert (onsets_s < 20).sum() >= 18 <= (onsets_s > 364 * 86400).sum()


def write_packed_claims(folder):
    """Small files that unpack to more than is allowed."""
    zeros = bytes(1 << 24)
    with (folder / "long.rds").open("wb") as file:
        file.write(gzip.compress(b"X\n\0\0\0\3") + gzip.compress(zeros) * 16)
    packer = zlib.compressobj()
    block = packer.compress(zeros) + packer.flush(zlib.Z_FULL_FLUSH)
    packed = block + block[2:] * 62
    scipy.io.savemat(folder / "structure.mat", {})
    with (folder / "structure.mat").open("ab") as file:
        file.write(struct.pack("<2I", 15, len(packed)) + packed)
    rows = pyarrow.table({"abp": pyarrow.nulls(1 << 22, "f8")})
    with pyarrow.parquet.ParquetWriter(folder / "long.parquet", rows.schema) as writer:
        for _ in range(12):
            writer.write_table(rows)


def test_files_that_claim_too_much_are_refused_under_a_2_gb_cap(tmp_path):
    (tmp_path / "long.hea").write_text(f"long 1 125 {10**15}\n{SIGNAL}")
    (tmp_path / "wide.hea").write_text(f"wide {10**9} 125 1000\n{SIGNAL}")
    (tmp_path / "fast.hea").write_text(f"fast 1 1e12 1000\n{SIGNAL}")
    (tmp_path / "gap.hea").write_text(f"gap/1 1 125\n~ {10**15}")
    (tmp_path / "long.edf").write_bytes(edf_header(99_999_999, 1000))
    (tmp_path / "fast.edf").write_bytes(edf_header(1, 99_999_999))
    (tmp_path / "wide.edf").write_bytes(edf_header(1, 125, 9999))
    npy_header(tmp_path / "long.npy", (10**12,))
    with zipfile.ZipFile(tmp_path / "long.npz", "w") as archive:
        archive.write(tmp_path / "long.npy", "abp.npy")
    with h5py.File(tmp_path / "long.h5", "w") as file:
        file.create_dataset("abp", (10**13,), "f4", chunks=(1024,))
    scipy.io.savemat(tmp_path / "long.mat", {"abp": pressure()})
    content = (tmp_path / "long.mat").read_bytes()
    (tmp_path / "long.mat").write_bytes(
        content.replace(struct.pack("<2i", 1, 1000), struct.pack("<2i", 1, 2**31 - 1))
    )
    rows = "".join(f"{i / 125},{p}\n" for i, p in enumerate(pressure()))
    (tmp_path / "gap.csv").write_text(f"time_s,ABP\n{rows}1e12,90\n")
    (tmp_path / "wide.csv").write_text(("90," * 5000 + "90\n") * 30)
    write_packed_claims(tmp_path)
    for name, outcome in outcomes(tmp_path).items():
        assert outcome.startswith(f"{name} cannot be read"), outcome
        assert "limit" in outcome or "claims" in outcome, outcome
