"""Writes an evidence pack's files as a ZIP, and signs their manifest."""

import hashlib
from collections.abc import Callable, Iterable
from datetime import UTC
from io import RawIOBase
from typing import IO, cast
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from dmsite.records import canonical, keys
from waterfall.pack import layout
from waterfall.pack.contents import PackContents


def write_pack(contents: PackContents, target: RawIOBase, on_progress: Callable[[int, int], None]) -> None:
    """`on_progress` gets how many files are written, and of how many."""
    files, listed = list(contents.files()), {}
    moment = contents.record.at.astimezone(UTC).timetuple()[:6]
    with ZipFile(cast("IO[bytes]", target), "w") as archive:

        def add(path: str, content: bytes | Iterable[bytes]) -> layout.ListedFile:
            info, size, digest = ZipInfo(path, moment), 0, hashlib.sha256()
            info.compress_type, info.external_attr = ZIP_DEFLATED, 0o600 << 16
            with archive.open(info, "w") as member:
                for piece in [content] if isinstance(content, bytes) else content:
                    size += member.write(piece)
                    digest.update(piece)
            return {"size": size, "sha256": digest.hexdigest()}

        for done, (path, make) in enumerate(files):
            on_progress(done, len(files))
            listed[path] = add(path, make())
        manifest = contents.manifest(listed)
        add(layout.MANIFEST, canonical.dumps(manifest).encode())
        add(layout.SIGNATURE, f"{keys.sign(manifest)}\n".encode())
