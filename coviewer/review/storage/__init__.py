"""Keeps a review on disk: the HDF5 file, its journal and its lock."""

from coviewer.review.storage.contents import Saved, Snapshot
from coviewer.review.storage.places import default_review_path
from coviewer.review.storage.reading import ReviewSummary, is_review_file, read_summary
from coviewer.review.storage.store import ReviewStore

__all__ = [
    "ReviewStore",
    "ReviewSummary",
    "Saved",
    "Snapshot",
    "default_review_path",
    "is_review_file",
    "read_summary",
]
