"""A file for the HDF5 library, which crashes the program if a write fails under it."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from coviewer.review.storage.durable import write_all


class _UnfailingFile:
    """From its first failure on, it carries on in memory. Until then a save costs no memory."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0
        self.failure: OSError | None = None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return int(self._try(lambda file: file.seek(offset, whence)))

    def read(self, size: int) -> bytes:
        return bytes(self._try(lambda file: file.read(size)))

    def write(self, content: bytes) -> int:
        self._try(lambda file: write_all(file, content))
        return len(content)

    def truncate(self, size: int) -> int:
        return int(self._try(lambda file: file.truncate(size)))

    def flush(self) -> None:
        """Nothing is held back."""

    def _try(self, act: Callable[[BinaryIO], Any]) -> Any:
        try:
            value = act(self._file)
            self._position = self._file.tell()
        except OSError as error:
            self.failure, written = error, b""
            with suppress(OSError):
                self._file.seek(0)
                written = self._file.read()
            self._file = io.BytesIO(written)
            self._file.seek(self._position)
            return self._try(act)
        return value


@contextmanager
def unfailing(file: BinaryIO) -> Iterator[_UnfailingFile]:
    """`file` must be unbuffered. Its first `OSError` is raised once the library has let go."""
    guarded = _UnfailingFile(file)
    try:
        yield guarded
    finally:
        if guarded.failure:
            raise guarded.failure
