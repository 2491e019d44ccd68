"""Installs the last commit from a wheel and from a git URL, and runs the demo and a lesson.

Each gets a new environment outside the checkout. It needs git and uv. See docs/installing.md.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_RUNS = {"demo": [], "lesson": ["--lesson", "reading-a-beat"]}
_PROGRAMS = "Scripts" if sys.platform == "win32" else "bin"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="+", metavar="PYTHON", help="such as python3.11")
    parser.add_argument("--out", type=Path, required=True, help="a folder for the screenshots")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        sources = {"wheel": build_wheel(scratch), "git": f"git+{_ROOT.as_uri()}"}
        for number, python in enumerate(arguments.pythons, 1):
            for kind, source in sources.items():
                check(python, source, scratch / f"{number}-{kind}", arguments.out.resolve())
                print(f"{python}, from {kind}: the demo and a lesson run", flush=True)


def build_wheel(scratch: Path) -> str:
    """By way of the source archive, so that a file missing from either is noticed."""
    run("git", "clone", "--quiet", _ROOT, scratch / "source")
    run("uv", "build", "--quiet", "--out-dir", scratch, scratch / "source")
    return str(next(scratch.glob("*.whl")))


def check(python: str, source: str, environment: Path, out: Path) -> None:
    run("uv", "venv", "--quiet", "--no-project", "--python", python, environment)
    run("uv", "pip", "install", "--quiet", "--python", environment, source)
    variables = os.environ | {"COVIEWER_HOME": str(environment / "home")}
    variables.pop("PYTHONPATH", None)
    for name, flags in _RUNS.items():
        picture = out / f"{environment.name}-{name}.png"
        picture.unlink(missing_ok=True)
        command = [environment / _PROGRAMS / "coviewer", "view", *flags, "--screenshot", picture]
        done = subprocess.run(command, cwd=environment, env=variables, capture_output=True)
        # Qt prints an error in a slot or a paint event, and carries on.
        if done.returncode or b"Traceback" in done.stderr or not picture.exists():
            sys.exit(f"The {name} fails with {python}:\n{done.stderr.decode(errors='replace')}")


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
