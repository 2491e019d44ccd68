"""WFDB records, read without the wfdb package, whose import alone takes over a second."""

from coviewer.recording.formats.wfdb.record import read

__all__ = ["read"]
