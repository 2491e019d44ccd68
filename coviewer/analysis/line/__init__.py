"""Trouble in the arterial line: flushes, occlusions, zeroing and damping."""
