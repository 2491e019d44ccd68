"""The files that ship with coviewer: icon, vocabulary, scenarios and lessons."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource_path(*parts: str) -> Path:
    """Where a file of `resources/` is, in a checkout or in an installed copy."""
    checkout = _PACKAGE.parent / "resources"
    installed = _PACKAGE / "_resources"
    return (installed if installed.is_dir() else checkout).joinpath(*parts)
