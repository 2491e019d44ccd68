"""What a team says about its records, in a shared folder and without locks.

Every post is a new file that is never changed, so no write can overwrite another, even through
a service that syncs folders. Of two posts on one field, the later holds.
"""

import json
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from coviewer.study.files import write_json

Fields = dict[str, Any]


class Noticeboard:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def post(self, by: str, records: Mapping[str, Fields]) -> None:
        """Numbered after every post in sight, since two machines' clocks need not agree."""
        number = max((number for number, _path in self._posts()), default=0) + 1
        now = datetime.now(UTC).isoformat(timespec="seconds")
        path = self.folder / f"{number:06d}-{uuid.uuid4().hex}.json"
        write_json(path, {"by": by, "time": now, "records": records})

    def read(self, notices: list[str]) -> dict[str, Fields]:
        """A post that cannot be read, as while it is being synced, adds to `notices`."""
        records: dict[str, Fields] = {}
        for _number, path in self._posts():
            try:
                for record, fields in json.loads(path.read_bytes())["records"].items():
                    records[record] = records.get(record, {}) | fields
            except (OSError, ValueError, LookupError, TypeError, AttributeError):
                notices.append(f"{path} cannot be read, so what it says is not shown.")
        return records

    def _posts(self) -> list[tuple[int, Path]]:
        named = ((path.name.partition("-")[0], path) for path in self.folder.glob("*.json"))
        return sorted((int(number), path) for number, path in named if number.isdecimal())
