"""Review arterial blood pressure recordings and watch cardiac output recompute.

What is exported here is the public API. Every module below it is internal and may change.
"""

import importlib as _importlib
import typing as _typing

from coviewer.errors import CoviewerError
from coviewer.version import __version__

if _typing.TYPE_CHECKING:
    from coviewer.gui.show import show
    from coviewer.recording import from_arrays
    from coviewer.review.open_review import open_review
    from coviewer.review.review import Review
    from coviewer.study.agree.api import agree
    from coviewer.study.evaluate.api import evaluate
    from coviewer.study.export.api import export
    from coviewer.study.figures.api import plot_span, plot_trend
    from coviewer.study.results.api import export_results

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

# Each loads on first use, so that a command or a worker process imports only what it needs.
_MODULES = {
    "Review": "review.review",
    "agree": "study.agree.api",
    "evaluate": "study.evaluate.api",
    "export": "study.export.api",
    "export_results": "study.results.api",
    "from_arrays": "recording",
    "open_review": "review.open_review",
    "plot_span": "study.figures.api",
    "plot_trend": "study.figures.api",
    "show": "gui.show",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'coviewer' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"coviewer.{_MODULES[name]}"), name)
