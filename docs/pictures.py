"""What the scripts that make the manual's pictures share."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parent / "images"


def shrink(path: Path, colours: int = 128) -> None:
    """A palette takes a third of the bytes, and a picture of a window needs no more."""
    with Image.open(path) as picture:
        paletted = picture.convert("RGB").quantize(colours, Image.Quantize.FASTOCTREE)
    paletted.save(path, optimize=True)


def run_apart(take_pictures: Callable[[], None]) -> None:
    """Off the screen, and away from the user's own reviews and preferences."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["COVIEWER_HOME"] = home
        take_pictures()
