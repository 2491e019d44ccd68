"""Many records or many reviewers."""
