"""Opens a pack that may be hostile. Nothing is parsed before its signature or digest is found good."""

import hashlib
import io
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from auctions.rules.field_reader import printable
from dmsite.errors import Refused, require
from waterfall.pack import layout

# Enough for over 100,000 files. The same holds for the ZIP's own list of them.
MANIFEST_BYTES = 32 * 1024 * 1024
_SIGNATURE_BYTES = 129
_PIECE_BYTES = 1024 * 1024
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)


class FailedCheck(Exception):
    """Its message is one line."""


class _BoundedFile(io.BufferedReader):
    """ZipFile reads its list of files in one piece, of whatever size the ZIP claims."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > MANIFEST_BYTES:
            raise BadZipFile
        return super().read(size)


@contextmanager
def open_zip(path: str) -> Iterator[ZipFile]:
    name = printable(path)
    try:
        # A pipe or a device could block, or never end.
        require(not Path(path).exists() or Path(path).is_file(), f"{name} is not a file.")
        file = _BoundedFile(io.FileIO(path))
    except OSError as error:
        raise Refused(f"{name} cannot be read: {error.strerror}.") from None
    with file:
        try:
            archive = ZipFile(file)
        except _DAMAGE:
            raise Refused(f"{name} is not a ZIP file, or is damaged, or lists too many files.") from None
        names = set(archive.namelist())
        require(
            names & {layout.MANIFEST, layout.SIGNATURE},
            f"{name} is not an evidence pack: it has no {layout.MANIFEST}.",
        )
        yield archive


class Pack:
    """Raises `FailedCheck` unless one of these keys signed its manifest."""

    def __init__(self, archive: ZipFile, keys: Sequence[str]) -> None:
        self._archive = archive
        content = b"".join(self._pieces(layout.MANIFEST, MANIFEST_BYTES))
        signature = b"".join(self._pieces(layout.SIGNATURE, _SIGNATURE_BYTES))
        if not any(_is_signed(content, signature, key) for key in keys):
            raise FailedCheck(
                f"{layout.MANIFEST}: The signature is not this key's, or the manifest has been changed. "
                "A pack is signed with the key that the clearing house had when it was made."
            )
        manifest = json.loads(content)
        if manifest.get("kind") != "pack":
            raise FailedCheck(f"{layout.MANIFEST}: This is not the manifest of an evidence pack.")
        require(manifest["format"] == layout.FORMAT, "This pack needs a later version of ccp-dms.")
        self.manifest: layout.Manifest = manifest

    def file_errors(self) -> Iterator[str]:
        listed = self.manifest["files"]
        expected = {*listed, layout.MANIFEST, layout.SIGNATURE}
        # Tools that pack a folder again add an empty entry for each folder in it.
        folders = {path[: slash.end()] for path in listed for slash in re.finditer("/", path)}
        names = Counter(
            each.orig_filename
            for each in self._archive.infolist()
            if each.orig_filename not in folders or each.file_size
        )
        for name, count in names.items():
            if name not in expected:
                yield f"{shown(name)}: This file is not in the manifest."
            elif count > 1:
                yield f"{shown(name)}: This file is in the pack {count:,} times."
        for path in listed:
            try:
                for _piece in self._listed_pieces(path):
                    pass
            except FailedCheck as failure:
                yield str(failure)

    def paths(self, prefix: str, suffix: str = "") -> list[str]:
        return [path for path in self.manifest["files"] if path.startswith(prefix) and path.endswith(suffix)]

    def read_json(self, path: str) -> Any:
        return json.loads(b"".join(self._listed_pieces(path)))

    def read_json_lines(self, path: str) -> list[Any]:
        return [json.loads(line) for line in b"".join(self._listed_pieces(path)).splitlines()]

    def _listed_pieces(self, path: str) -> Iterator[bytes]:
        listed = self.manifest["files"].get(path)
        if listed is None:
            raise FailedCheck(f"{shown(path)}: The manifest leaves out this file.")
        digest = hashlib.sha256()
        for piece in self._pieces(path, listed["size"]):
            digest.update(piece)
            yield piece
        if digest.hexdigest() != listed["sha256"]:
            raise FailedCheck(f"{shown(path)}: This file has been changed.")

    def _pieces(self, path: str, most: int) -> Iterator[bytes]:
        """ZipFile gives no more than the size that the ZIP declares."""
        try:
            info = self._archive.getinfo(path)
        except KeyError:
            raise FailedCheck(f"{shown(path)}: This file is missing.") from None
        if info.file_size > most:
            raise FailedCheck(f"{shown(path)}: This file has been changed: it is too large.")
        # ZipFile would unpack the other methods with no limit on memory.
        if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise FailedCheck(f"{shown(path)}: This file is compressed in a way that no pack is.")
        try:
            with self._archive.open(info) as member:
                while piece := member.read(_PIECE_BYTES):
                    yield piece
        except _DAMAGE:
            raise FailedCheck(f"{shown(path)}: This file is damaged, or has been changed.") from None


def _is_signed(content: bytes, signature: bytes, key: str) -> bool:
    if not re.fullmatch(b"[0-9a-f]{128}\n", signature):
        return False
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(
            bytes.fromhex(signature.decode()), content
        )
    except (InvalidSignature, ValueError):
        return False
    return True


def shown(path: str) -> str:
    """For one line of a message."""
    return "/".join(map(printable, path.split("/", 3)))
