"""Files go into the database, and come out of it, in encrypted chunks. None is ever on disk in the clear."""

import hashlib
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from waterfall.models import DefaultFile, DefaultFileChunk

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

CHUNK_BYTES = 4 * 1024 * 1024


class ChunkWriter(io.RawIOBase):
    """Call `finish` after the last write."""

    def __init__(self, file: DefaultFile, extension: str) -> None:
        self._file, self._extension = file, extension
        self._waiting, self._stored = bytearray(), 0
        self.size, self.sha256 = 0, hashlib.sha256()

    def writable(self) -> bool:
        return True

    def write(self, content: "ReadableBuffer") -> int:
        size = memoryview(content).nbytes
        self._waiting.extend(memoryview(content))
        self.sha256.update(content)
        self.size += size
        while len(self._waiting) >= CHUNK_BYTES:
            self._store()
        return size

    def finish(self) -> None:
        if self._waiting:
            self._store()

    def _store(self) -> None:
        chunk = DefaultFileChunk(file=self._file, extension=self._extension, number=self._stored)
        chunk.encrypt(bytes(self._waiting[:CHUNK_BYTES]))
        chunk.save()
        del self._waiting[:CHUNK_BYTES]
        self._stored += 1


def read_chunks(file: DefaultFile, extension: str) -> Iterator[bytes]:
    chunks = file.chunks.filter(extension=extension)
    for pk in list(chunks.values_list("pk", flat=True)):
        yield chunks.get(pk=pk).decrypt_content()
