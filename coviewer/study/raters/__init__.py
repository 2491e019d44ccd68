"""Several reviewers of one record: their agreement, their differences and a consensus."""
