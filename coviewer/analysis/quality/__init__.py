"""Judging beats."""
