"""Reviews as CSV, WFDB, EDF+ or a dataset."""
