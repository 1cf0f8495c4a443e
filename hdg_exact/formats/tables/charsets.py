"""Text in the code pages that spreadsheets still save."""

import re

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.files import decode, is_wide

_WORD_BEYOND_ASCII = re.compile(r"\w{0,30}[^\0-\x7f]\w{0,30}")
# Western words have an accent here and there; Cyrillic, Greek or Chinese are nothing else.
_ANOTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){3}")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_ADVICE = "name its code page with --charset, such as cp1250, cp1251, gbk or mac-roman"


def decode_table(data: bytes, charset: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its code page was assumed. Unicode needs no `charset`."""
    try:
        return decode(data), ()
    except InputError as error:
        if charset is not None:
            return _decode_as(data, charset), ()
        if is_wide(data) or _UTF8_LETTER.search(data):
            raise  # damaged Unicode, which a code page would garble throughout
        text = data.decode("cp1252", errors="replace")
        if _ANOTHER_SCRIPT.search(data) or "\ufffd" in text:
            raise InputError(f"{error}, or {_ADVICE}") from None
    word = _WORD_BEYOND_ASCII.search(text)
    example = quoted(word[0] if word else "")
    return text, (f"read as Windows-1252; if {example} looks wrong, {_ADVICE}",)


def _decode_as(data: bytes, charset: str) -> str:
    try:
        return data.decode(charset)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not {quoted(charset)} text; save it as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown charset {quoted(charset)}; {_ADVICE}") from None
