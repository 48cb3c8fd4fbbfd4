"""What a version of the specifications holds, and how two versions differ [2.6]."""

from collections.abc import Iterator, Mapping
from typing import NotRequired, TypedDict, cast

from auctions.attachments.queries import PublishedAttachment, published_attachments
from auctions.lot_fields import LOT_FIELD_LABELS, PUBLISHED_LOT_FIELDS
from auctions.models import Auction, Lot
from auctions.rules.options import OPTION_TEXTS
from dmsite.db import clock

_AUCTION_FIELD_LABELS = {"opens_at": "Opening", "closes_at": "Close", "circular": "Circular"}


class PublishedLot(TypedDict):
    """It also holds the text of each of `PUBLISHED_LOT_FIELDS`, under the field's name."""

    id: str
    withdrawn: bool
    positions: str
    attachments: NotRequired[list[PublishedAttachment]]


class PublishedOption(TypedDict):
    key: str
    title: str
    chosen: bool
    text: str
    """What applies, whether or not the option is chosen."""
    paragraph: str


class SpecificationContent(TypedDict):
    """Values are stored as formatted text, so that a version always reads the same."""

    opens_at: str
    closes_at: str
    circular: str
    lots: list[PublishedLot]
    options: NotRequired[list[PublishedOption]]


def current_content(auction: Auction) -> SpecificationContent:
    opens_at, closes_at = auction.window
    return {
        "opens_at": clock.format_time(opens_at),
        "closes_at": clock.format_time(closes_at),
        "circular": auction.circular,
        "lots": [_published_lot(lot) for lot in auction.lots.all()],
        "options": published_options(auction),
    }


def published_options(auction: Auction) -> list[PublishedOption]:
    """Every option of the rulebook, chosen or not."""
    rulebook = auction.rulebook
    return [
        {
            "key": option.value,
            "title": OPTION_TEXTS[option].title,
            "chosen": option in rulebook.options,
            "text": OPTION_TEXTS[option].rule(chosen=option in rulebook.options),
            "paragraph": paragraph,
        }
        for option, paragraph in rulebook.offered_options.items()
    ]


def describe_changes(old: SpecificationContent, new: SpecificationContent) -> Iterator[str]:
    yield from _changed_fields("", _AUCTION_FIELD_LABELS, old, new)
    was_chosen = {option["key"] for option in old.get("options", ()) if option["chosen"]}
    for option in new.get("options", ()):
        if option["chosen"] != (option["key"] in was_chosen):
            yield f"{option['title']}: {'yes (was no)' if option['chosen'] else 'no (was yes)'}. {option['text']}"
    for before, after in zip(old["lots"], new["lots"], strict=True):
        if after["withdrawn"] and not before["withdrawn"]:
            yield f"Lot {after['id']} is withdrawn. Bids on it lapse, and it has no requirement."
        yield from _changed_fields(f"Lot {after['id']}. ", LOT_FIELD_LABELS, before, after)


def field_text(content: Mapping[str, object], name: str) -> str:
    """Empty for a field that did not exist when the version was published."""
    return str(content.get(name) or "")


def _published_lot(lot: Lot) -> PublishedLot:
    texts = {field.name: field.text(lot) for field in PUBLISHED_LOT_FIELDS}
    files = published_attachments(lot)
    return cast(
        PublishedLot, {"id": lot.code, "withdrawn": bool(lot.withdrawn_at), **texts, "attachments": files}
    )


def _changed_fields(
    prefix: str, labels: Mapping[str, str], old: Mapping[str, object], new: Mapping[str, object]
) -> Iterator[str]:
    for name, label in labels.items():
        before, after = field_text(old, name), field_text(new, name)
        if before != after:
            yield f"{prefix}{label}: {after or 'none'} (was {before or 'none'})."
