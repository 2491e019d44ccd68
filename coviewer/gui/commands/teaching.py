"""Lessons, practice and the sandbox."""
