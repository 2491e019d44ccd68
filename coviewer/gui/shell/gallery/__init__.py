"""A page of tiles in place of the panes, to decide on many places at once."""
