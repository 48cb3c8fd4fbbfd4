import json
import zlib
from typing import Any, ClassVar

from auctions.models import Auction
from auctions.models.bidding import EncryptedModel
from dmsite.records import canonical
from waterfall import recent

LARGE_BYTES = 1 << 20
# No JSON begins with this, and every zlib stream does.
_ZLIB_START = b"x"


class CompressedModel(EncryptedModel):
    """Large content is compressed before it is encrypted, so that storing it holds a lock only briefly."""

    recent_content: ClassVar[recent.RecentValues] = recent.cases

    class Meta:
        abstract = True

    def encrypt_content(self, auction: Auction, content: object) -> None:
        text = canonical.dumps(content).encode()
        if len(text) < LARGE_BYTES:
            return super().encrypt_content(auction, content)
        packed = zlib.compress(text, level=1)
        # Padded, as all sealed content is, so that its length tells nothing of a price.
        padding = bytes(-len(packed) % LARGE_BYTES)
        self.sealed = auction.cipher.encrypt_bytes(packed + padding, self._label)
        return None

    def decrypt_content(self, auction: Auction) -> Any:
        content = auction.cipher.decrypt_bytes(self.sealed, self._label)
        if len(content) <= LARGE_BYTES:
            return _decode(content)
        # The sealed value begins with its nonce, which no other has.
        return self.recent_content.get((self._label, bytes(self.sealed[:32])), lambda: _decode(content))


def _decode(content: bytes) -> object:
    if content.startswith(_ZLIB_START):
        return json.loads(zlib.decompressobj().decompress(content).decode())
    return json.loads(content)
