"""Worklists, blind mode, other reviewers and exports."""
