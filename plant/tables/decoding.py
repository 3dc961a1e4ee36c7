"""From the bytes of a file to its text."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from plant.tables.mistakes import BadValue
from plant.tables.words import phrase

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def unicode_encoding(data: bytes) -> str | None:
    """The form of Unicode that the bytes are in; None if they are in a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    # Legacy text seldom forms a UTF-8 sequence by chance. Where most of it does, the file is damaged UTF-8.
    text = data.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", text))
    return "utf-8" if 2 * strays <= len(text) - len(text.encode("ascii", "ignore")) else None


def _odd_words(sample: bytes, encoding: str) -> float:
    """The share of the words beyond ASCII that no one would write in the languages of this code page."""
    text = sample.decode(encoding, "replace")
    words = [word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()]
    if encoding == "cp1251":
        odd = r"[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]|[а-я][А-Я]{2}|[ЂЃѓЉЊЌЋЏђљњќћџЈјЅѕ¤¦©¬®¶\ufffd]"
    else:
        odd = r"[À-ÿ]{3}|^[À-ÖØ-öø-ÿ]{2}$|[^\W\d][¡-¬¯±³¶-¹»-¿×÷][^\W\d]|[\ufffd]"
    return sum(bool(re.search(odd, word)) for word in words) / max(len(words), 1)


def legacy_encoding(files: Iterable[bytes]) -> str | None:
    """The Windows code page, Cyrillic or Western, that alone makes words of these files.

    They are judged together, so that a code reads the same in each. Statistical detectors are not used, since they
    answer at random on the few words that a table of codes and figures holds.
    """
    sample = b"\n".join(
        b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)[:2000]) for data in files
    )
    if sample.decode("cp1251", "replace") == sample.decode("cp1252", "replace"):
        return "cp1252"
    fitting = [encoding for encoding in ("cp1251", "cp1252") if _odd_words(sample, encoding) <= 0.2]
    return fitting[0] if len(fitting) == 1 else None


def decode(data: bytes, encoding: str | None) -> str:
    if encoding is None:
        raise BadValue(
            phrase(
                "The file is not in Unicode, and its words do not show which code page it has. Save the file as CSV "
                "UTF-8."
            )
        )
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise BadValue(
            phrase(
                "Line {line} has bytes that are not {encoding} as the rest is. Save the file as CSV UTF-8.",
                line=line,
                encoding=encoding,
            )
        ) from None
    if "\0" in text.rstrip("\0"):
        raise BadValue(phrase("The file is not text. Save the file as CSV UTF-8."))
    return clean(text.rstrip("\0\x1a"))


def clean(text: str) -> str:
    """Text without the differences that no one can see."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\u00a0", " "))
