"""What the scripts that make the manual's pictures share."""

from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parent / "images"


def shrink(path: Path, colours: int = 128) -> None:
    """A palette takes a third of the bytes, and a picture of a window needs no more."""
    with Image.open(path) as picture:
        paletted = picture.convert("RGB").quantize(colours, Image.Quantize.FASTOCTREE)
    paletted.save(path, optimize=True)
