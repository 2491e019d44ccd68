"""The flags that several commands share."""

import argparse
from pathlib import Path
from typing import Any

from coviewer.analysis.settings import CHOICES, Settings

_SETTINGS = ("profile", "preset", "estimator", "calibration", "age", "sex")


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a recording")
    group.add_argument("--abp", metavar="CHANNEL", help="the pressure's name or column number")
    group.add_argument("--fs", type=float, metavar="HZ", help="the rate, if the file has none")
    group.add_argument("--unit", help="the pressure's unit: mmHg, kPa or cmH2O")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `open_recording`."""
    given = {"abp": arguments.abp, "fs_hz": arguments.fs, "unit": arguments.unit}
    return {name: value for name, value in given.items() if value is not None}


def add_review_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reference", type=Path, metavar="FILE", help="reference cardiac outputs")
    parser.add_argument(
        "--cuff", type=Path, metavar="FILE", help="cuff readings, to check the line"
    )
    parser.add_argument("--review", type=Path, metavar="FILE.h5", help="a review file")


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("method")
    for name in ("profile", "preset", "estimator", "calibration"):
        choices = list(CHOICES[name])
        group.add_argument(f"--{name}", choices=choices, metavar="NAME", help=", ".join(choices))
    group.add_argument("--age", type=float, metavar="YEARS", help="for modelflow")
    group.add_argument("--sex", choices=list(CHOICES["sex"]), help="for modelflow")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="any other setting, as in --set window_s=120",
    )


def chosen_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `configure`, already checked."""
    flags = {name: getattr(arguments, name) for name in _SETTINGS}
    settings = dict(arguments.set) | {name: v for name, v in flags.items() if v is not None}
    Settings().changed(**settings)
    return settings


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise argparse.ArgumentTypeError(f"write {text!r} as NAME=VALUE, such as window_s=120")
    try:
        return name, float(value)
    except ValueError:
        return name, {"true": True, "false": False}.get(value.lower(), value)
