"""The window's part in a study: worklists, other reviewers, adjudication and exports."""
