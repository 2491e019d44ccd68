"""Reviews as CSV, WFDB, EDF+ or a dataset."""

from coviewer.study.export.options import FORMATS, ExportOptions
from coviewer.study.export.writing import export_reviews

__all__ = ["FORMATS", "ExportOptions", "export_reviews"]
