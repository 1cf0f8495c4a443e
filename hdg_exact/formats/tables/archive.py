"""The zip archive that a workbook is, unpacked within limits."""

import io
import re
import zipfile

from hdg_exact.errors import InputError

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_PARTS = 10_000
MAX_ELEMENTS = 1_500_000  # four bytes of XML can cost the parser five hundred

# Strict Open XML differs from the usual kind, as far as cells go, only in its namespaces.
_STRICT = re.compile(rb"""(?<==["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


def unpacked(data: bytes) -> io.BytesIO:
    """An uncompressed copy of the XML parts, whose sizes can be trusted. Pictures are left out."""
    buffer, room, elements = io.BytesIO(), MAX_UNPACKED_BYTES, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(buffer, "w") as copy:
        parts = {part.filename: part for part in archive.infolist()}
        if len(parts) > MAX_PARTS:
            raise _too_large(f"has more than {MAX_PARTS:,} parts")
        if "[Content_Types].xml" not in parts:
            raise InputError("this is not an xlsx workbook; save it as .xlsx or .csv")
        for name, part in parts.items():
            if not name.lower().endswith((".xml", ".rels")):
                continue
            # The other methods unpack without a bound, and no spreadsheet uses them.
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is compressed in an unusual way; save it again")
            with archive.open(part) as stream:
                content = stream.read(room + 1)
            room -= len(content)
            if room < 0:
                raise _too_large(f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
            elements += content.count(b"<") - content.count(b"</")
            if elements > MAX_ELEMENTS:
                raise _too_large(f"has more than {MAX_ELEMENTS:,} XML elements")
            if b"<!DOCTYPE" in content.replace(b"\0", b""):
                raise InputError("the workbook declares XML entities; save it again")
            copy.writestr(name, _STRICT.sub(_TRANSITIONAL, content))
    return buffer


def _too_large(reason: str) -> InputError:
    return InputError(
        f"the workbook {reason}, which is the limit; copy the roster into a new file or save it "
        "as .csv"
    )
