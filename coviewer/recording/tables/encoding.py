"""The encoding of a text file, from its first bytes."""

import codecs
import locale
import re

from coviewer.errors import CoviewerError

STRAY_BYTES = "coviewer-stray-bytes"
"""An error handler that reads bytes foreign to an encoding as Western European letters."""

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ("cp932", "gbk", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")


def encoding_of(head: bytes, may_guess: bool) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if head.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 3 and head[low::2].count(0) < len(head) / 50:
            return encoding
    if len(re.findall(rb"[\0-\x08]", head.rstrip(b"\0")[:4096])) > max(len(head[:4096]) / 100, 3):
        raise CoviewerError(
            "It is neither text nor a format that coviewer reads. Export it as CSV, xlsx, EDF, "
            "WFDB, MATLAB or HDF5."
        )
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    invalid = text.count("\ufffd")
    valid = len(re.findall(r"[^\0-\x7f]", text)) - invalid
    return "utf-8" if valid >= 2 * invalid else _code_page(head, may_guess)


def _code_page(head: bytes, may_guess: bool) -> str:
    """A few names are too little for a detector, so what can be told without it comes first."""
    if (own := codecs.lookup(locale.getencoding()).name) in (*_OTHER_SCRIPTS, "cp1250"):
        return own
    words = re.findall(rb"[\x80-\xff]{3,}", head)
    if not words:
        return "cp1252"
    if all(re.fullmatch(rb"[\xa8\xc0-\xdf]*[\xb8\xe0-\xff]*", word) for word in words):
        return "cp1251"
    if not may_guess:
        raise CoviewerError(
            "Its letters are in a code page that cannot be told for sure. Save it as CSV UTF-8 "
            "or xlsx."
        )
    from charset_normalizer import from_bytes

    worded = b"\n".join([line for line in head.splitlines() if not line.isascii()][:200])
    best = from_bytes(worded, cp_isolation=list(_OTHER_SCRIPTS)).best()
    return best.encoding if best else "cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_western)
