"""Figures of one review, for print. matplotlib is loaded only when one is drawn."""

from coviewer.study.figures.saving import check_possible, save_figure
from coviewer.study.figures.subject import Subject

__all__ = ["Subject", "check_possible", "save_figure"]
