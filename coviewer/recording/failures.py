"""Whatever goes wrong in reading a file reaches the user as a message that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.progress import Cancelled


@contextmanager
def reading(path: Path) -> Iterator[None]:
    failed = f"{path.name} cannot be read."
    try:
        if path.is_dir():
            raise CoviewerError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            raise CoviewerError(f"There is no file at {path}. Check the name and the folder.")
        yield
    except Cancelled:
        raise
    except ChoiceNeeded as error:
        raise ChoiceNeeded(f"{path.name}: {error}", error.option, error.choices) from None
    except CoviewerError as error:
        raise CoviewerError(f"{failed} {error}") from None
    except MemoryError:
        raise CoviewerError(
            f"{failed} It claims more than fits in memory. Split it, or save it as WFDB or EDF."
        ) from None
    except PermissionError:
        raise CoviewerError(
            f"{failed} Permission is denied. Close it in other programs, or check its rights."
        ) from None
    except ImportError as error:
        raise CoviewerError(
            f"{failed} A library for its format does not load ({error}). Install coviewer again."
        ) from None
    except Exception as error:
        # Given a damaged file, the format libraries raise errors of every class.
        raise CoviewerError(
            f"{failed} It seems damaged or cut short ({str(error)[:200] or type(error).__name__}). "
            "Copy or export it again."
        ) from error
