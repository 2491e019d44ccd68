"""Trouble that lasts and still looks like a pulse. Most of it can only be suspected."""
