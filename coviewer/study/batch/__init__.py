"""The same work for many records, in processes or on a cluster."""
