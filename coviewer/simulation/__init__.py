"""A patient whose true cardiac output is known."""
