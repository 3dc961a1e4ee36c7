"""Zips and files, read no further than the caps allow."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from plant.tables import limits
from plant.tables.mistakes import BadValue
from plant.tables.words import phrase

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)  # what a damaged archive raises
_LISTED_FILE = b"PK\x01\x02"
_NAMED_IN_UTF8 = 0x800
_NOT_RUSSIAN = re.compile(r"[^\x00-\x7fА-яЁё№«»]|[A-Za-z][А-я]|[А-я][A-Za-z]")


def read_file(path: Path) -> bytes:
    with path.open("rb") as file:
        # A pipe or a device has no size, so the reading itself is bounded too.
        is_small = path.stat().st_size <= limits.MAX_TEXT_BYTES
        if is_small and len(data := file.read(limits.MAX_TEXT_BYTES + 1)) <= limits.MAX_TEXT_BYTES:
            return data
    raise BadValue(
        phrase("The file has more than {most:,} MB, which is the most that is read.", most=limits.MAX_TEXT_BYTES >> 20)
    )


def open_zip(data: bytes) -> zipfile.ZipFile:
    """A zip or a workbook whose list of files is within the caps."""
    if data.count(_LISTED_FILE) > limits.MAX_ZIP_FILES:
        raise BadValue(phrase("This holds more than {most:,} files. Pack only the tables.", most=limits.MAX_ZIP_FILES))
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    most = limits.MAX_WORKBOOK_BYTES if is_workbook(archive) else limits.MAX_TEXT_BYTES
    if size > most:
        raise BadValue(
            phrase("This unpacks to {size:,} MB, and at most {most:,} MB are read.", size=size >> 20, most=most >> 20)
        )
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def name_of(member: zipfile.ZipInfo) -> str:
    """Python reads a name as code page 437 unless it is flagged as UTF-8. Neither a Mac nor Windows flags it."""
    if member.flag_bits & _NAMED_IN_UTF8:
        return member.filename
    try:
        raw = member.filename.encode("cp437")
    except UnicodeEncodeError:  # from 3.12 on, Python takes a second name in Unicode if the zip has one
        return member.filename
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        readings = (raw.decode(encoding, "replace") for encoding in ("cp866", "cp1251"))
        return next((name for name in readings if not _NOT_RUSSIAN.search(name)), member.filename)


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """At most as much as the zip declares. `ZipFile.read` would first unpack all that is really there."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without a bound
        raise BadValue(phrase("The file is packed by an unusual method. Pack it again as an ordinary zip (Deflate)."))
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # to its end, where the checksum is compared
