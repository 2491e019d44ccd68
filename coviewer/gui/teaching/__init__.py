"""Lessons, practice, simulated patients and the sandbox. Nothing here loads until it is used."""
