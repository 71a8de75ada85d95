"""From the bytes that someone saved to text with plain line ends. Every reader's input passes through here."""

from __future__ import annotations

import codecs
import re
import unicodedata

from exactnda.support.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def marked_charset(start: bytes) -> str | None:
    """The character set that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, charset in _MARKS:
        if start.startswith(mark):
            return charset
    even, odd = start[0:512:2], start[1:512:2]
    for zeros, others, charset in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 8 * others.count(0) < len(others):
            return charset
    return None


def stated_charset(data: bytes) -> str | None:
    """The character set that a file shows by a mark, by being valid UTF-8, or in an XML declaration."""
    if marked := marked_charset(data):
        return marked
    if decodes(data, "utf-8"):
        return "utf-8"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    return declared[1].decode() if declared and decodes(data, declared[1].decode()) else None


def decode(data: bytes, charset: str | None = None) -> tuple[str, list[str]]:
    """The text, and a warning if its character set had to be guessed."""
    warnings = []
    charset = charset or stated_charset(data)
    if charset is None:
        if _is_binary(data.decode("latin-1")):
            raise InputError("this is a binary file, not text")
        refuse_damaged_utf8(data)
        charset = guess_charset(data)
        warnings.append(f"the file is not UTF-8 and was read as {charset}; if names look wrong, give --charset")
    try:
        text = data.decode(charset)
    except LookupError:
        raise InputError(f"unknown character set {quote(charset)}") from None
    except ValueError:
        raise InputError(f"the file is not valid {charset} text; --charset names another character set") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if _is_binary(text):
        raise InputError("this is a binary file, not text")
    if not text.strip():
        raise InputError("the file is empty")
    return _unfenced(unicodedata.normalize("NFC", text)), warnings


def _unfenced(text: str) -> str:
    """The text without a Markdown code fence that was pasted with it. The lines keep their numbers."""
    body = text.strip()
    if body.startswith("```") and body.endswith("\n```") and body.count("\n```") == 1:
        return re.sub(r"(?m)^ *```.*$", "", text)
    return text


def refuse_damaged_utf8(data: bytes) -> None:
    """Refuse bytes that are UTF-8 but for a few. They would pass for a code page, with every accent garbled."""
    text = data.decode("utf-8", "replace")
    if 3 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            "the file is UTF-8 but for a stray byte here; mend it, or give --charset", place=f"line {line}"
        )


def _is_binary(text: str) -> bool:
    return "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4096])) > 8


def decodes(data: bytes, charset: str) -> bool:
    try:
        data.decode(charset)
    except (LookupError, ValueError):
        return False
    return True


def guess_charset(data: bytes) -> str:
    """The likeliest code page of bytes that are not UTF-8.

    Stray accents are too little for statistics, and are Western far more often than not.
    """
    if not re.search(rb"[\x80-\xff]{3}", data) and decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", data[: 1 << 20]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return next(c for c in (best.encoding if best else "cp1252", "cp1252", "latin-1") if decodes(data, c))
