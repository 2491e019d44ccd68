"""The advanced panels, each loaded when it is first opened."""
