"""Review arterial blood pressure recordings and watch cardiac output recompute.

What is exported here is the public API. Every module below it is internal and may change.
"""

from coviewer.errors import CoviewerError
from coviewer.gui.show import show
from coviewer.recording import from_arrays
from coviewer.review.open_review import open_review
from coviewer.review.review import Review
from coviewer.study.agree.api import agree
from coviewer.study.evaluate.api import evaluate
from coviewer.study.export.api import export
from coviewer.study.figures.api import plot_span, plot_trend
from coviewer.study.results.api import export_results
from coviewer.version import __version__

__all__ = [
    "CoviewerError",
    "Review",
    "__version__",
    "agree",
    "evaluate",
    "export",
    "export_results",
    "from_arrays",
    "open_review",
    "plot_span",
    "plot_trend",
    "show",
]
