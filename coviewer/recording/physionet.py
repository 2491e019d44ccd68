"""Records from PhysioNet by name. This is the only module that uses the network."""

import hashlib
import os
import re
import uuid
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.progress import Progress, unreported
from coviewer.recording.formats.wfdb.header import ABSENT, read_header

PHYSIONET_URL = "https://physionet.org/files/"

_PLAIN_NAME = re.compile(r"\w[\w.+-]*", re.ASCII)
_TIMEOUT_S = 20
_MOST_ANNOTATORS = 50
_BLOCK_BYTES = 1 << 16


def download_record(
    name: str, progress: Progress = unreported, *, base_url: str = PHYSIONET_URL
) -> Path:
    """Fetch a record such as "mghdb/1.0.0/mgh002" into the cache, and return its header's path.

    Its numerics record comes too, and the annotations that the database lists. Files already there
    are not fetched again, and a whole record needs no connection.
    """
    *folders, record = _parts(name)
    server = hashlib.sha256(base_url.rstrip("/").encode()).hexdigest()[:8]
    folder = user_folder("cache").joinpath("physionet", server, *folders)
    url = "/".join([base_url.rstrip("/"), *folders])
    whole = folder / f".{record}.whole"
    try:
        if not (whole.exists() and all((folder / each).exists() for each in _lines(whole))):
            files = _download(url, folder, record, len(folders) - 2, progress)
            whole.write_text("\n".join(files), "utf-8")
    except HTTPError as error:
        remedy = "Try again later."
        if error.code in (401, 403):
            remedy = "It needs a login: download it in a browser, and open the header."
        raise CoviewerError(f"The server answered {error.code} for {name}. {remedy}") from None
    except (OSError, HTTPException) as error:
        raise CoviewerError(
            f"{name} could not be downloaded: {getattr(error, 'reason', error)}. Check the "
            "connection and the free disk space, and try again."
        ) from None
    progress(1.0)
    return folder / f"{record}.hea"


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").splitlines()


def _parts(name: str) -> list[str]:
    """Also from an address as a browser shows it. A missing version is taken to be 1.0.0."""
    bare = re.sub(r"^(https?://)?(www\.)?physionet\.org/(files|content)/", "", name.strip())
    parts = re.sub(r"\.(hea|dat)$", "", bare.strip("/")).split("/")
    if len(parts) < 2 or not all(map(_PLAIN_NAME.fullmatch, parts)):
        raise CoviewerError(
            f"{name!r} is not a PhysioNet record. Give database, version and record, as in "
            "mghdb/1.0.0/mgh002."
        )
    if not re.fullmatch(r"\d+\.\d+(\.\d+)?", parts[1]):
        parts.insert(1, "1.0.0")
    return parts


def _download(url: str, folder: Path, record: str, depth: int, progress: Progress) -> list[str]:
    """Returns the names of the files that the server had. The database is `depth` folders up."""

    def listing(_share: float) -> None:
        progress(0.0)

    def files_of(name: str, may_have_segments: bool = True) -> list[str]:
        if not _fetch(url, folder, f"{name}.hea", listing):
            return []
        try:
            header = read_header(folder / f"{name}.hea")
        except CoviewerError:
            (folder / f"{name}.hea").unlink()  # Perhaps a proxy's login page: do not keep it.
            raise
        files = [header.path.name, *(signal.file_name for signal in header.signals)]
        for segment, _frames in header.segments if may_have_segments else ():
            files += files_of(segment, may_have_segments=False)
        return files

    if not (files := files_of(record)):
        raise CoviewerError(f"There is no record at {url}/{record}. Check its name and version.")
    annotations = [f"{record}.{each}" for each in _annotators(url, folder, depth, listing)]
    files = list(dict.fromkeys([*files, *files_of(f"{record}n"), *annotations]))
    wanted = [name for name in files if name != ABSENT and not (folder / name).exists()]
    for done, name in enumerate(wanted):

        def fetching(share: float, done: int = done) -> None:
            progress((done + share) / len(wanted))

        _fetch(url, folder, name, fetching)
    return [name for name in files if _PLAIN_NAME.fullmatch(name) and (folder / name).exists()]


def _annotators(url: str, folder: Path, depth: int, progress: Progress) -> list[str]:
    """The suffixes in the nearest file ANNOTATORS, a line for each with its description."""
    for _level in range(depth + 1):
        if _fetch(url, folder, "ANNOTATORS", progress):
            text = unicode_or_latin1((folder / "ANNOTATORS").read_bytes())
            return ["atr", *re.findall(r"(?m)^([A-Za-z0-9_-]+)(?=\s|$)", text)[:_MOST_ANNOTATORS]]
        url, folder = url.rpartition("/")[0], folder.parent
    return ["atr"]


def _fetch(url: str, folder: Path, name: str, progress: Progress) -> bool:
    """False if there is no such file. A name that could leave the folder is never asked for."""
    if not _PLAIN_NAME.fullmatch(name):
        return False
    if (folder / name).exists():
        return True
    progress(0.0)
    partial = folder / f".{uuid.uuid4().hex}.part"
    try:
        with urlopen(f"{url}/{name}", timeout=_TIMEOUT_S) as response:
            promised = int(response.headers.get("Content-Length") or 0)
            folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                while block := response.read1(_BLOCK_BYTES):
                    file.write(block)
                    progress(min(file.tell() / promised, 1.0) if promised else 0.0)
                if file.tell() < promised:
                    raise OSError(f"{name} was cut short")
                file.flush()
                os.fsync(file.fileno())
        partial.replace(folder / name)
    except HTTPError as error:
        error.close()
        if error.code != 404:
            raise
        return False
    finally:
        partial.unlink(missing_ok=True)
    return True
