# PyInstaller's recipe. Run it through build.py, which draws the icon first.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
from notices import write_notices

ROOT = Path(SPECPATH).parent
WORK = Path(workpath).parent
ICON = None if sys.platform == "linux" else str(WORK / "coviewer.png")

# Commands, panels, readers and figures are imported by name, which PyInstaller cannot follow.
modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "coviewer").rglob("*.py"))
    if path.name != "__main__.py"
]
analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    hiddenimports=modules,
    datas=[(str(ROOT / "resources"), "coviewer/_resources")],
    # readline is under the GPL. A cluster's workers need Python anyway.
    excludes=["readline", "dask", "distributed", "tkinter", "setuptools", "IPython", "pytest"],
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
# The window has its own style, so Qt's GTK theme goes, with what only it needs.
GTK = ("libqgtk3", "libgtk", "libgdk", "libatk", "libatspi", "libcairo", "libpango", "libepoxy")
GTK += ("libpixman", "libthai", "libdatrie")
# The C and C++ runtimes must be the system's, which its graphics drivers were built against.
UNWANTED = (*GTK, "libstdc++.so", "libgcc_s.so", "libmvec.so", "libreadline")
analysis.binaries = [
    entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(UNWANTED)
]
write_notices(
    [source for _, source, _ in (*analysis.pure, *analysis.binaries, *analysis.scripts)],
    WORK / "licences",
)

archive = PYZ(analysis.pure)


def program(name, *, console):
    return EXE(
        archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=ICON
    )


programs = [program("coviewer", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("coviewer-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="coviewer")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        Tree(str(WORK / "licences"), prefix="licences"),
        name="coviewer.app",
        icon=ICON,
        bundle_identifier="coviewer",
    )
