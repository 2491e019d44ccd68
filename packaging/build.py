"""Builds the stand-alone application for this system, in OUT/coviewer.

Run it with a Python that has coviewer's dependencies and PyInstaller. See docs/installing.md.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_ICON = _HERE.parent / "resources" / "icons" / "coviewer.svg"
_ICON_PIXELS = 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT")
    out = parser.parse_args().out.resolve()
    work, application = out / "work", out / "coviewer"
    work.mkdir(parents=True, exist_ok=True)
    draw_icon(work / "coviewer.png")
    places = "--distpath", str(out), "--workpath", str(work)
    recipe = str(_HERE / "coviewer.spec")
    subprocess.run([sys.executable, "-m", "PyInstaller", "-y", *places, recipe], check=True)
    shutil.copytree(work / "licences", application / "licences")
    if sys.platform == "linux":
        for file in (_ICON, _HERE / "coviewer.desktop", _HERE / "add-to-menu.sh"):
            shutil.copy(file, application)
    print(f"Built {application}")


def draw_icon(path: Path) -> None:
    """PyInstaller makes the icons of Windows and macOS from a PNG, but not from an SVG."""
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(_ICON_PIXELS, _ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(_ICON)).render(painter)
    image.save(str(path))


if __name__ == "__main__":
    main()
