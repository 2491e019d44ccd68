"""The command line. Each command is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module

from coviewer.errors import CoviewerError
from coviewer.patterns import expand_paths
from coviewer.version import __version__

_COMMANDS = {
    "view": "open the window (the default); with no RECORD, the demo",
    "info": "list a recording's channels",
    "analyze": "write beats, episodes and cardiac output as tables",
    "evaluate": "compare the estimators with references across a cohort",
    "agree": "measure how well reviewers agree",
    "export": "write labels as CSV, WFDB, EDF+ or a dataset",
    "import": "bring a model's predictions into the reviews' queues",
    "simulate": "write a simulated patient whose true output is known",
}
_MODULES = {"import": "import_labels"}  # No module can be named as a keyword.


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        if words and (meant := _misspelt_command(words[0])):
            print(
                f"coviewer: {words[0]!r} is no command and no file. Did you mean {meant}?",
                file=sys.stderr,
            )
            return 2
        words.insert(0, "view")
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may lack a character of a file's name or a unit.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    parsed = _parser(words[0]).parse_args(words)
    try:
        expand_paths(parsed)
        status: int = parsed.run(parsed)
        if sys.stdout:
            sys.stdout.flush()
        return status
    except BrokenPipeError:
        # As after `| head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        print("coviewer: Memory ran out. Close other programs, or split the work.", file=sys.stderr)
        return 2
    except (CoviewerError, OSError) as error:
        print(f"coviewer: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("coviewer: interrupted", file=sys.stderr)
        return 130


def _misspelt_command(word: str) -> str | None:
    if any(map(os.path.exists, (word, f"{word}.hea"))) or not word.isalpha():
        return None
    return next(iter(get_close_matches(word.lower(), _COMMANDS, cutoff=0.7)), None)


def _parser(chosen: str) -> argparse.ArgumentParser:
    """Only the chosen command is imported, so that none slows another's start."""
    parser = argparse.ArgumentParser(
        prog="coviewer",
        description="Review arterial pressure recordings and watch cardiac output recompute. "
        "A research tool, not a medical device.",
    )
    parser.add_argument("--version", action="version", version=f"coviewer {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if name == chosen:
            module = import_module(f"coviewer.cli.{_MODULES.get(name, name)}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
