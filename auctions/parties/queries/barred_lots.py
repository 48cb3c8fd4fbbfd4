"""What a firm may not read of the lots from which it is barred [2.6]."""

from collections.abc import Collection
from copy import copy

from auctions.models import Notice, Party, Specification
from auctions.notices.kinds import NoticeKind

_WITHHELD = "A lot from which your firm is barred has changed."


def barred_lot_codes(party: Party | None) -> frozenset[str]:
    if party is None:
        return frozenset()
    return frozenset(party.terms.filter(barred=True).values_list("lot__code", flat=True))


def readable_changes(version: Specification, barred: Collection[str]) -> Specification:
    """An unsaved copy without the changes to barred lots, or their reason, which may describe the contracts."""
    hidden = set(_hidden_changes(version, barred))
    if not hidden:
        return version
    shown = copy(version)
    shown.changes = [_WITHHELD, *(change for change in version.changes if change not in hidden)]
    shown.reason = "not shown"
    return shown


def readable_specification(version: Specification, barred: Collection[str]) -> Specification:
    """An unsaved copy with nothing of the barred lots."""
    if not barred:
        return version
    shown = copy(readable_changes(version, barred))
    shown.content = version.content | {
        "lots": [lot for lot in version.content["lots"] if lot["id"] not in barred]
    }
    return shown


def readable_body(notice: Notice) -> str:
    """A notice of new specifications quotes their changes and their reason."""
    if not notice.auction or notice.kind != NoticeKind.SPECIFICATIONS_CORRECTED.code:
        return notice.body
    body = notice.body
    if barred := barred_lot_codes(notice.party):
        for version in notice.auction.specifications.defer("content"):
            shown = readable_changes(version, barred)
            body = body.replace(_quoted(version), _quoted(shown))
    return body


def _quoted(version: Specification) -> str:
    return "\n".join(version.changes) + f"\n\nReason: {version.reason}\n"


def _hidden_changes(version: Specification, barred: Collection[str]) -> list[str]:
    prefixes = tuple(f"Lot {code}. " for code in barred)
    return [change for change in version.changes if change.startswith(prefixes)]
