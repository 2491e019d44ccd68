"""List a recording's length and channels, and say which is taken for arterial pressure."""

import argparse
import json

from coviewer.cli.options import add_reading_flags, reading_options
from coviewer.errors import ChoiceNeeded
from coviewer.recording import Recording, open_recording
from coviewer.review.open_review import open_state
from coviewer.review.other_reviews import find_other_reviews
from coviewer.wording import elapsed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    recording = open_recording(arguments.record, **reading_options(arguments))
    print(_as_json(recording) if arguments.json else _as_text(recording))
    return 0


def _notices(recording: Recording) -> list[str]:
    try:
        _ = recording.abp
    except ChoiceNeeded as question:
        return [*recording.notices, str(question)]
    return [*recording.notices, *find_other_reviews(open_state(recording, None)).notices]


def _as_json(recording: Recording) -> str:
    channels = [
        {"name": each.name, "unit": each.unit, "fs_hz": each.fs_hz, "role": each.role}
        for each in recording.channels
    ]
    facts = {
        "name": recording.name,
        "format": recording.format,
        "duration_s": recording.duration_s,
        "simulated": recording.simulated,
        "channels": channels,
        "notices": _notices(recording),
    }
    return json.dumps(facts, indent=2)


def _as_text(recording: Recording) -> str:
    length = f"{elapsed(recording.duration_s)} ({recording.duration_s:.1f} s)"
    simulated = ", simulated" if recording.simulated else ""
    width = max((len(channel.name) for channel in recording.channels), default=0)
    channels = [
        f"  {each.name:<{width}}  {each.role:<5}  {each.fs_hz:>8.6g} Hz  {each.unit}"
        for each in recording.channels
    ]
    title = f"{recording.name}: {recording.format}, {length}{simulated}"
    return "\n".join([title, *channels, *_notices(recording)])
