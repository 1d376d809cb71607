"""A checksum inside each file that we write, which tells our untouched output from anything else.

It sits where the file's format lets other programs pass over it. Any edit breaks it.
"""

import hashlib
import re
import struct
import zlib

_DIGITS = 32
_SEAL = re.compile(rb"ppwidgets (\w{1,12}) ([0-9a-f]{%d})" % _DIGITS)
_PNG = b"\x89PNG"


def _digest(before: bytes, after: bytes) -> bytes:
    checksum = hashlib.sha256(before)
    checksum.update(after[4:] if before.startswith(_PNG) else after)  # a CRC follows the digits
    return checksum.hexdigest()[:_DIGITS].encode()


def seal_between(before: bytes, kind: str, after: bytes) -> bytes:
    """The two parts of a file, joined by their seal."""
    before += f"ppwidgets {kind} ".encode()
    return before + _digest(before, after) + after


def sealed_kind(content: bytes) -> str | None:
    """The kind of file, such as "report", if every byte is as we wrote it."""
    for seal in list(_SEAL.finditer(content))[:8]:
        if seal[2] == _digest(content[: seal.start(2)], content[seal.end() :]):
            return seal[1].decode()
    return None


def _seal_length(kind: str) -> int:
    return len(seal_between(b"", kind, b""))


def _sealed_png(content: bytes) -> bytes:
    body, end, keyword = content[:-12], content[-12:], b"Comment\0"
    start = struct.pack(">I", len(keyword) + _seal_length("figure")) + b"tEXt" + keyword
    chunk = seal_between(body + start, "figure", bytes(4) + end)[len(body) : -4 - len(end)]
    return body + chunk + struct.pack(">I", zlib.crc32(chunk[4:])) + end


def sealed(content: bytes) -> bytes:
    """A workbook, JSON object, page or figure with its seal. Anything else is left as it is."""
    if sealed_kind(content):
        return content
    if content.startswith(_PNG):
        return _sealed_png(content)
    if content.startswith(b"PK"):  # as the comment of the zip file, whose length ends it
        return seal_between(content[:-2] + struct.pack("<H", _seal_length("table")), "table", b"")
    if content.startswith(b"%PDF"):
        body, word, end = content.rpartition(b"startxref")
        return seal_between(body + b"% ", "figure", b"\n" + word + end)
    if content.startswith(b"{"):
        kind = "table" if content.startswith(b'{"type"') else "analysis"
        body = content.rstrip().removesuffix(b"}").rstrip()
        return seal_between(body + b',\n "seal": "', kind, b'"\n}\n')
    if content.startswith(b"<?xml"):
        body, tag, end = content.rpartition(b"</svg>")
        return seal_between(body + b"<!-- ", "figure", b" -->\n" + tag + end)
    if content.startswith(b"<!DOCTYPE html"):
        body, tag, end = content.rpartition(b"</html>")
        return seal_between(body + b"<!-- ", "report", b" -->\n" + tag + end)
    return content
