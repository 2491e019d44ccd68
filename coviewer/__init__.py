"""Review arterial blood pressure recordings and watch cardiac output recompute."""

from coviewer.errors import CoviewerError
from coviewer.version import __version__

__all__ = ["CoviewerError", "__version__"]
