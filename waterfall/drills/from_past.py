"""A released auction, run again as a drill: that day's parties, figures and lots, with new bids."""

from itertools import islice

from django.db import transaction

from auctions.attachments.actions import attach_file
from auctions.lot_fields import CopyTo, copied_values
from auctions.models import Auction, Lot, Party, Position
from auctions.portfolio.actions.positions import position_part
from dmsite.errors import FieldError, Refused
from members.models import Role, User
from members.permissions import require_role
from members.register.queries import active_firms
from waterfall.cases import latest_statement
from waterfall.drills import case_rows, participants
from waterfall.ledger.queries import is_all_sold

_BATCH = 2000


@transaction.atomic
def start_from_past(plan: participants.DrillOptions, *, by: User, past: Auction) -> Auction:
    require_role(by, Role.MANAGER)
    if not (statement := latest_statement(past)):
        raise Refused(FieldError("That auction has no released result.", "past"))
    # A drill's prices would hint at the marks and limits, which stay secret while anything real is unsold.
    keeps_secrets = not (past.default.is_drill or is_all_sold(past.default))
    lots = [lot.copy() for lot in statement.case["lots"]]
    for lot in lots if keeps_secrets else ():
        lot.pop("reserve_price", None)
        lot.pop("maximum_price", None)
    case = statement.case | {"lots": lots, "bids": []}
    auction, parties = case_rows.create_draft(case, case_rows.create_default(case), by=by)
    _link_to_firms(parties, past)
    _copy_lots(auction, past, by=by, with_marks=not keeps_secrets)
    participants.set_up_participants(auction, plan)
    participants.announce_drill(auction, plan, by=by, circular=past.circular if past.default.is_drill else "")
    return auction


def _link_to_firms(parties: dict[str, Party], past: Auction) -> None:
    """A firm that has since left or failed becomes a made-up party."""
    for old in past.parties.filter(is_admitted=True, firm__in=active_firms()):
        parties[old.code].firm_id, parties[old.code].affiliate_group = old.firm_id, old.affiliate_group
    Party.objects.bulk_update(parties.values(), ["firm", "affiliate_group"], batch_size=100)


def _copy_lots(auction: Auction, past: Auction, *, by: User, with_marks: bool) -> None:
    for old in past.lots.all():
        lot = auction.lots.get(code=old.code)
        copied = copied_values(old, CopyTo.DRILL)
        auction.lots.filter(pk=lot.pk).update(mark=old.mark if with_marks else None, **copied)
        _copy_positions(old, lot)
        for file in old.attachments.in_force():
            if not file.predates_contracts:
                attach_file(
                    lot, by=by, name=file.name, content=file.decrypt_content(), description=file.description
                )


def _copy_positions(old: Lot, lot: Lot) -> None:
    rows = old.positions.iterator()
    while batch := [position_part(position, position.quantity, lot=lot) for position in islice(rows, _BATCH)]:
        for position in batch:
            position.default_id, position.origin = lot.auction.default_id, None
        Position.objects.bulk_create(batch)
