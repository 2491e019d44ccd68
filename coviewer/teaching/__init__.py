"""Lessons, practice and the sandbox, as far as they need no window."""
