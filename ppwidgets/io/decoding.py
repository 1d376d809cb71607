"""Finding the encoding of a text file."""

import codecs
import re

from .errors import NoTable, OptionNeeded

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_OTHER_PAGES = (
    *("cp1250", "cp1251", "mac_roman", "cp850", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256"),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866", "cp874", "iso8859_2"),
)
COMMON_ENCODINGS = ("utf-8", "utf-16", _WESTERN, *_OTHER_PAGES)

# What Western text does not have: long runs of accents, signs inside words, stray capitals.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|(?<![A-Za-z])[À-ÿ]{3}(?![A-Za-z])|[a-zß-ÿ][À-ÖØ-ÞŠŽŒŸ]|[ƒ†‡ˆ‰‹›˜¤¦¨¬¯¸¶‚]"
    r"|[^\W\d][¡-¬®-³¹-¿–—…•™][a-zß-ÿ]"
)


def _decodes(data: bytes, encoding: str) -> bool:
    decoder, step = codecs.getincrementaldecoder(encoding)(), 1 << 20
    try:
        for start in range(0, len(data), step):
            decoder.decode(data[start : start + step])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _declared(data: bytes) -> str | None:
    """The encoding that a byte-order mark or a pattern of zero bytes shows."""
    for mark, encoding in _MARKED:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    zeros = [head[start::4].count(0) > len(head) / 8 for start in range(4)]
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _guess(data: bytes) -> tuple[str, str]:
    """A code page, and some words as it spells them."""
    from charset_normalizer import from_bytes

    words: dict[bytes, None] = {}
    for start in range(0, len(data), 1 << 16):
        if len(words) < 500 and not (block := data[start : start + (1 << 16)]).isascii():
            words.update((w, None) for w in re.split(rb'[\r\n\t,;"]', block) if not w.isascii())
    sample = b"\n".join(words)
    # Detectors are unreliable on a few short names, so the commonest page goes first.
    pages = [_WESTERN]
    if not _decodes(sample, _WESTERN) or _NOT_WESTERN.search(sample.decode(_WESTERN)):
        pages = [match.encoding for match in from_bytes(sample, cp_isolation=list(_OTHER_PAGES))]
    page = next(p for p in (*pages, _WESTERN, "latin-1") if _decodes(data, p))
    return page, ", ".join(repr(w.decode(page, "replace").strip()[:30]) for w in list(words)[:3])


def find_encoding(data: bytes, given: str | None = None) -> tuple[str, tuple[str, ...]]:
    """An encoding in which all the data decode, and a note if it is a guess."""
    declared = _declared(data)
    if given is not None:
        try:
            "".encode(given)
        except (LookupError, TypeError, UnicodeError) as error:
            message = f"Unknown encoding {given!r}. Try encoding='utf-8' or 'cp1252'."
            raise OptionNeeded(message, "encoding", COMMON_ENCODINGS) from error
    marked = any(data.startswith(mark) for mark, _ in _MARKED)
    encoding = declared if marked else given or declared
    if encoding is not None:
        if _decodes(data, encoding):
            return encoding, ()
        raise OptionNeeded(
            f"The file is not valid {encoding} text. If it is not cut short, name its true "
            "encoding with encoding=, or save it again as UTF-8.",
            "encoding",
            COMMON_ENCODINGS,
        )
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:4000].rstrip(b"\0")):
        raise NoTable(
            "The file is in no format that can be read: text such as CSV, Excel, ODS, GeoJSON, "
            "GeoPackage, shapefile, or R's .rds and .RData. Export it as one of these."
        )
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8", ()
    page, examples = _guess(data)
    return page, (
        f"The file is not UTF-8, so its encoding was guessed to be {page}, which gives "
        f"{examples}. If that is misspelled, name the right one with encoding=.",
    )
