"""Gathers the licence of everything that went into the stand-alone application."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_HERE = Path(__file__).parent
_NOTICE_NAME = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|COPYRIGHT|AUTHORS)", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi")


def write_notices(sources: Iterable[str], folder: Path) -> None:
    """`sources` are the files that PyInstaller collected, by their original paths."""
    bundled = {Path(source).resolve() for source in sources if source}
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(_HERE / "licences", folder)
    shutil.copyfile(_HERE.parent / "LICENSE", folder / "coviewer.txt")
    lines = [_python(folder), *_distributions(bundled, folder), *_system_packages(bundled, folder)]
    (folder / "index.txt").write_text("\n".join(lines) + "\n", "utf-8")


def _python(folder: Path) -> str:
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    _copy([place / "LICENSE.txt" for place in places], folder / "Python")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


def _distributions(bundled: set[Path], folder: Path) -> list[str]:
    lines = []
    for package in metadata.distributions():
        files = [Path(str(file.locate())).resolve() for file in package.files or ()]
        if package.name != "coviewer" and not bundled.isdisjoint(files):
            notices = [file for file in files if _is_notice(file)]
            # Where a package ships no licence file, its metadata names the authors and terms.
            _copy(notices or [f for f in files if f.name == "METADATA"], folder / package.name)
            lines.append(f"{package.name} {package.version}: {_licence_name(package)}")
    return sorted(lines, key=str.lower)


def _is_notice(file: Path) -> bool:
    is_named_so = _NOTICE_NAME.match(file.name) or file.parent.name.lower() == "licenses"
    return bool(is_named_so) and file.suffix not in _CODE


def _licence_name(package: metadata.Distribution) -> str:
    facts = package.metadata
    classifiers = [each for each in facts.get_all("Classifier", []) if each.startswith("License")]
    names = [*facts.get_all("License-Expression", []), *facts.get_all("License", [])]
    names = [name for name in names if 0 < len(name) < 80]
    return next(iter([*names, *(each.split(" :: ")[-1] for each in classifiers)]), "see its folder")


def _system_packages(bundled: set[Path], folder: Path) -> list[str]:
    """The libraries that came from the system. Only Debian and its kin can be asked for them."""
    libraries = [path for path in bundled if path.is_relative_to("/usr/lib") and ".so" in path.name]
    if not (libraries and shutil.which("dpkg-query")):
        return [f"{path.name}: from the system; add its licence" for path in sorted(libraries)]
    owners = _dpkg("--search", *(f"*/{path.name}" for path in libraries))
    names = sorted({line.partition(":")[0] for line in owners})
    for name in names:
        _copy([Path("/usr/share/doc", name, "copyright")], folder / "system" / name)
    shutil.copytree("/usr/share/common-licenses", folder / "system" / "common-licenses")
    return _dpkg("--show", "--showformat=${Package} ${Version}: see system/${Package}\n", *names)


def _dpkg(*arguments: str) -> list[str]:
    answer = subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=False)
    return answer.stdout.splitlines()


def _copy(files: Iterable[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, file in enumerate(filter(Path.is_file, files)):
        is_taken = (folder / file.name).exists()
        shutil.copyfile(file, folder / (f"{number}-{file.name}" if is_taken else file.name))
