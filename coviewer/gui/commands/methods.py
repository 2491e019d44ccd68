"""Overlays, doses and annotation files."""
