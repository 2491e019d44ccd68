"""Waveforms in text files and spreadsheets: one row a sample, one column a channel."""

from coviewer.recording.formats.waveform_table.reader import read

__all__ = ["read"]
