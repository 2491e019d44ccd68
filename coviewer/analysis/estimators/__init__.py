"""Cardiac output estimators."""
