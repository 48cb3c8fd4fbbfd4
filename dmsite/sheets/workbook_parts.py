"""The zip archive of a workbook: finding its parts, and streaming their XML."""

import posixpath
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from dmsite.conf import limits
from dmsite.errors import Refused, require

Attributes = dict[str, str]
Element = tuple[str, Attributes]

TRUE = ("1", "true")

_CHUNK = 64 * 1024
_MAX_TAG_LENGTH = 512
_DAMAGE = (BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, LookupError, ValueError, TypeError)


@contextmanager
def damage_errors_refused() -> Iterator[None]:
    try:
        yield
    except Refused:
        raise
    except (*_DAMAGE, RuntimeError) as error:  # zipfile's word for an unknown compression.
        message = "The workbook is damaged or cut short. Open it in Excel, and save it again as XLSX."
        raise Refused(message) from error


class XmlHandler:
    """Takes the elements of a part, by their names without a prefix."""

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def add(self, text: str) -> None:
        pass


@dataclass(frozen=True, slots=True)
class Link:
    kind: str
    path: str


class WorkbookArchive:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.names = {_normal(name): name for name in archive.namelist()}
        # zipfile never unpacks more than an entry declares, so the declared sizes are a true bound.
        require(
            sum(entry.file_size for entry in archive.infolist()) <= limits.UNPACKED_BYTES,
            f"The workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB. "
            "Copy the table into a new workbook, or save it as CSV.",
        )
        for name, kind in (
            ("content.xml", "an OpenDocument file (.ods). Save it"),
            ("xl/workbook.bin", "a binary workbook (.xlsb). Save it"),
            ("word/document.xml", "a Word document. Send the table"),
        ):
            require(name not in self.names, f"This is {kind} as XLSX or CSV.")
        require(
            "_rels/.rels" in self.names or "xl/workbook.xml" in self.names,
            "This is a zip archive, not a workbook. Send the XLSX or CSV file itself.",
        )

    def parse(self, path: str, handler: XmlHandler) -> Iterator[None]:
        """Feeds the part to the handler, pausing after each chunk."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _no_doctype
        _connect(parser, handler)
        is_utf16 = None
        for chunk in self._chunks(path):
            if is_utf16 is None:
                is_utf16 = chunk.startswith((b"\xff\xfe", b"\xfe\xff", b"<\0", b"\0<"))
            # XML cannot hold a NUL, but a program that copies a padded field writes one all the same.
            parser.Parse(chunk if is_utf16 else chunk.replace(b"\0", b""), False)
            yield
        parser.Parse(b"", True)
        yield

    def elements(self, path: str) -> list[Element]:
        found = _Elements()
        for _ in self.parse(path, found):
            require(len(found.all) < 1_000_000, "The workbook has too many styles or names to be read.")
        return found.all

    def search(
        self, path: str, words: Sequence[bytes], pattern: re.Pattern[bytes]
    ) -> Iterator[re.Match[bytes]]:
        """Finds tags that hold one of the words, many times faster than parsing. One may be found twice."""
        tail = b""
        for chunk in self._chunks(path):
            text = tail + chunk
            if any(word in text for word in words):
                yield from pattern.finditer(text)
            tail = text[-_MAX_TAG_LENGTH:]

    def links(self, path: str) -> dict[str, Link]:
        """The parts that this one refers to, by id."""
        folder, name = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            found["Id"]: Link(posixpath.basename(found["Type"]), self._target(folder, found["Target"]))
            for tag, found in (self.elements(listing) if listing in self.names else [])
            if tag == "Relationship"
        }

    def _target(self, folder: str, target: str) -> str:
        relative = _normal(posixpath.join(folder, target.replace("\\", "/")))
        # Some programs give the path from the root, without the slash that says so.
        from_root = _normal(target)
        return from_root if relative not in self.names and from_root in self.names else relative

    def _chunks(self, path: str) -> Iterator[bytes]:
        with self.archive.open(self.names[path]) as part:
            while chunk := part.read(_CHUNK):
                yield chunk


class _Elements(XmlHandler):
    def __init__(self) -> None:
        self.all: list[Element] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.all.append((tag, attributes))


def _connect(parser: expat.XMLParserType, handler: XmlHandler) -> None:
    """Of the alternatives in an mc:AlternateContent, only the first with content is passed on."""
    on_start, on_end = handler.start, handler.end
    taken: list[bool] = []
    depth = 0

    def start(name: str, attributes: Attributes) -> None:
        nonlocal depth
        tag = name.rpartition(":")[2] if ":" in name else name
        if tag not in ("AlternateContent", "Choice", "Fallback"):
            on_start(tag, attributes)
        elif tag == "AlternateContent":
            taken.append(False)
        elif taken[-1]:
            depth = 1
            use(start_skipped, end_skipped, None)
        else:
            use(start_taken, end, handler.add)

    def start_taken(name: str, attributes: Attributes) -> None:
        """An alternative counts once it proves to hold something."""
        use(start, end, handler.add)
        if taken and not name.endswith(("Choice", "Fallback")):
            taken[-1] = True
        start(name, attributes)

    def end(name: str) -> None:
        tag = name.rpartition(":")[2] if ":" in name else name
        if tag == "AlternateContent":
            taken.pop()
        else:
            on_end(tag)

    def start_skipped(name: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1

    def end_skipped(name: str) -> None:
        nonlocal depth
        depth -= 1
        if not depth:
            use(start, end, handler.add)

    def use(
        starts: Callable[[str, Attributes], None],
        ends: Callable[[str], None],
        texts: Callable[[str], None] | None,
    ) -> None:
        parser.StartElementHandler, parser.EndElementHandler = starts, ends
        parser.CharacterDataHandler = texts

    use(start, end, handler.add)


def _normal(path: str) -> str:
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


def _no_doctype(*_: object) -> None:
    raise Refused("The workbook holds an XML document type, which Excel never writes. Save it again as XLSX.")
