"""Keeps a review on disk: the HDF5 file, its journal and its lock."""

from coviewer.review.storage.store import ReviewStore, Saved, Snapshot

__all__ = ["ReviewStore", "Saved", "Snapshot"]
