"""The porting file, from which the clearing system moves an account."""

from auctions.models import PortingOffer, PortingStatus
from auctions.porting.queries import offered_positions
from auctions.rules.contracts import term_headings
from dmsite.sheets.writing import CellValue, Table

_OFFER_COLUMNS = ("offer", "status", "drill", "ported_at", "from_member", "to_member", "account")
_ROW_COLUMNS = (
    "record",
    "currency",
    "amount",
    "label",
    "contract",
    "description",
    "quantity",
    "quantity_type",
    "side",
)


def porting_table(offer: PortingOffer) -> Table:
    """A row for the margin, then one for each position."""
    default, is_ported = offer.account.default, offer.status == PortingStatus.ACCEPTED
    positions = list(offered_positions(offer))
    headings = list(term_headings(one.terms for one in positions))
    common: list[CellValue] = [
        str(offer.pk),
        "ported" if is_ported else "offered",
        "yes" if default.is_drill else "no",
        offer.ended_at.isoformat(timespec="seconds") if is_ported and offer.ended_at else None,
        default.defaulter.code if default.defaulter else default.defaulter_name,
        offer.member.code,
        offer.account.name,
    ]
    margin: list[CellValue] = ["margin", default.currency, offer.margin]
    rows = [[*common, *margin, *[None] * (len(_ROW_COLUMNS) - len(margin) + len(headings))]]
    for one in positions:
        kind = "notional" if one.notional else "contracts"
        contract: list[CellValue] = [
            one.account,
            one.contract,
            one.description,
            one.quantity,
            kind,
            one.side_in_words,
        ]
        rows.append([*common, "position", one.currency, None, *contract, *map(one.terms.get, headings)])
    title = f"{'DRILL ' if default.is_drill else ''}Porting {'file' if is_ported else 'offer'} {offer.pk}"
    return Table(title, [*_OFFER_COLUMNS, *_ROW_COLUMNS, *(f"term: {name}" for name in headings)], rows)
