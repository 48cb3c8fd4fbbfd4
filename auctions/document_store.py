"""Each document is rendered once, by the scheduler or by whoever asks for it first, and is then kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from auctions.models import Auction, Document
from dmsite.db import clock, locks

BATCH_SIZE = 25


@dataclass(frozen=True, slots=True)
class DocumentSpec:
    """A document that an auction has, whether or not it is rendered yet."""

    auction: Auction
    key: str
    """Unique in the auction. It ends in the file's extension."""
    title: str
    render: Callable[[], bytes]

    @property
    def extension(self) -> str:
        return self.key.rpartition(".")[2]


def file_name(auction: Auction, title: str) -> str:
    """What matters most comes first, because a long name is cut at its end."""
    default = auction.default
    return (
        f"{'DRILL ' if default.is_drill else ''}{title}, auction {auction.number}, {default.defaulter_name}"
    )


def get_or_render(issue: DocumentSpec) -> bytes:
    auction, label = issue.auction, f"document:{issue.key}"
    kept = auction.documents.filter(key=issue.key)
    if not kept.exists():
        # This lock holds up only those who want the same document. No transaction is open meanwhile.
        with locks.named_lock(f"document {auction.pk} {issue.key}", wait=True):
            if not kept.exists():
                sealed = auction.cipher.encrypt_bytes(issue.render(), label)
                row = Document(auction=auction, key=issue.key, sealed=sealed, rendered_at=clock.now())
                Document.objects.bulk_create([row], ignore_conflicts=True)
    return auction.cipher.decrypt_bytes(kept.get().sealed, label)


def unrendered(auction: Auction, issues: Iterable[DocumentSpec]) -> list[DocumentSpec]:
    kept = set(auction.documents.values_list("key", flat=True))
    return [issue for issue in issues if issue.key not in kept]


def render_batch(auction: Auction, issues: Iterable[DocumentSpec]) -> None:
    """The first few that are missing. One that fails does not keep the others back."""
    failures, rendered = [], 0
    for issue in unrendered(auction, issues):
        try:
            get_or_render(issue)
            rendered += 1
        except Exception as failure:
            failures.append(failure)
        if BATCH_SIZE in (rendered, len(failures)):
            break
    if failures:
        raise failures[0]
