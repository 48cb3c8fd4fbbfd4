"""What must be true of the defaulter's accounts before their positions are announced."""

from collections.abc import Iterator

from auctions.models import Auction, Position
from auctions.portfolio.queries.accounts import CustomerNames
from auctions.portfolio.queries.positions import TERMS_TEXT


def naming_errors(auction: Auction, customers: CustomerNames) -> Iterator[str]:
    """They leave the name out, as the committee may read them."""
    if customers.find(auction.circular):
        yield "The circular names a customer account."
    for lot in auction.lots.all():
        if customers.in_lot(lot):
            yield f"The description or terms of lot {lot.code} name a customer account."


def naming_warnings(auction: Auction, customers: CustomerNames) -> Iterator[str]:
    """A contract may well have the same name as a customer, so this does not block."""
    positions = Position.objects.filter(lot__auction=auction).order_by()
    rows = positions.values_list(
        "lot__code", "contract", "description", "group", "side", "offset_set", TERMS_TEXT
    ).distinct()
    for code in sorted({code for code, *texts in rows if customers.find("\n".join(texts))}):
        yield f"What bidders or the committee will see of lot {code}'s positions has the name of a customer account in it."
