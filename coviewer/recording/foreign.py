"""Formats that are not read. Each is named, with a way to one that is."""

import re
from pathlib import Path

from coviewer.errors import CoviewerError

_AS_TABLE = "Save it as CSV or Parquet."
_AS_TEXT = "Export it as text or EDF."
_FORMATS = (
    # What it is, how its content starts, its suffixes, and what to do.
    ("a LabChart document", None, ".adicht .adidat", "Export it as MATLAB or text in LabChart."),
    ("a LabChart binary export", rb"CFWB", ".adibin", "Export it as MATLAB or text in LabChart."),
    ("a Spike2 file", rb"..\(C\) CED", ".smr .smrx .s2rx", "Export it as MATLAB in Spike2."),
    ("a LabVIEW TDMS file", rb"TDS[mh]", "", _AS_TEXT),
    ("an Axon ABF file", rb"ABF[ 2]..[^ -~]", ".abf", _AS_TEXT),
    ("a WinDaq file", None, ".wdq .wdh", _AS_TEXT),
    ("a LabScribe file", None, ".iwxdata", _AS_TEXT),
    ("a Notocord file", None, ".nss", _AS_TEXT),
    ("a Finapres file", None, ".nsc .fpf", _AS_TEXT),
    ("an MFER file", rb"@ MFR ", ".mwf", _AS_TEXT),
    ("a GDF file", rb"GDF \d\.\d", "", _AS_TEXT),
    ("an XDF file", rb"XDF:", "", _AS_TEXT),
    ("a DICOM file", rb".{128}DICM", "", _AS_TEXT),
    ("a Feather or Arrow table", rb"ARROW1|FEA1", "", _AS_TABLE),
    ("an R table in the fst or qs format", None, ".fst .qs .qs2", "Save it with saveRDS."),
    ("an SPSS file", rb"\$FL[23]@", "", _AS_TABLE),
    ("a Stata file", rb"<stata_dta>", ".dta", _AS_TABLE),
    ("a SAS file", rb"HEADER RECORD\*", ".sas7bdat", _AS_TABLE),
    ("an SQLite database", rb"SQLite format 3\0", "", _AS_TABLE),
    ("a classic netCDF file", rb"CDF[\x01\x02\x05]", "", "Save it as netCDF-4, which is HDF5."),
    ("a Python pickle", rb"\x80[\x02-\x05][\x95}\]c(]", ".pkl .pickle", _AS_TABLE),
    ("an OpenDocument file", rb"PK.{28}mimetypeapplication/vnd.oasis", "", "Save it as xlsx."),
    ("a binary Excel workbook", None, ".xlsb", "Save it as xlsx."),
    ("a WAV file", rb"RIFF....WAVE", "", _AS_TEXT),
    ("a PDF document or a picture", rb"%PDF-|\x89PNG|\xff\xd8\xff[\xe0\xe1]", "", _AS_TEXT),
    ("a web page", rb"(?i)\s*<(!doctype html|html)", "", "Download the file itself."),
    ("XML", rb"(\xef\xbb\xbf)?\s*<\?xml", "", _AS_TEXT),
    ("JSON", rb'(\[\s*)?\{(\s*\n\s*"|"[^\n]*\Z)', "", "Save it as CSV."),
)
_WRAPPED = {
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "It is packed. Unpack it first.",
    rb"version https://git-lfs": "It only points to a file in Git LFS. Run git lfs pull.",
}


def refuse_foreign(path: Path, start: bytes) -> None:
    """A suffix counts only if the content is no plain text, as a table may have any."""
    is_binary = b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff"))
    for what, pattern, suffixes, remedy in _FORMATS:
        has_suffix = is_binary and path.suffix.lower() in suffixes.split()
        if has_suffix or (pattern and re.match(pattern, start, re.DOTALL)):
            raise CoviewerError(f"It is {what}, which is not read. {remedy}")
    for pattern, message in _WRAPPED.items():
        if re.match(pattern, start):
            raise CoviewerError(message)
