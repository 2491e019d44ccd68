"""Plots against time. Each paints only what is visible, in layers."""
