"""The lot builder's steps on a draft auction."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import count

from django.db import transaction
from django.db.models import Q, QuerySet

from auctions import preconditions
from auctions.locks import lock_as_manager
from auctions.lot_fields import CopyTo, copied_values
from auctions.models import Auction, Lot, LotTerm, Party, Position
from auctions.parties.actions import terms
from auctions.portfolio.actions.accounts import carry_weights
from auctions.portfolio.actions.bulk_writes import assign_to_lots, write_splits
from auctions.portfolio.actions.positions import move_positions, require_all_movable
from auctions.portfolio.queries.accounts import lots_to_weigh
from auctions.portfolio.queries.lot_builder import proposal_digest, propose_lots, replaceable_lots
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.portfolio.queries.positions import holdings, movable_positions
from auctions.portfolio.valuations import Valuation as Valuation
from auctions.rules.holdings import apportion_amount
from auctions.rules.splitting import split_into_slices
from auctions.setup.actions.lots import add_lot
from dmsite import money
from dmsite.conf import limits
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import User

MAX_ROWS = 500_000
"""Of positions and their parts, after slicing."""
_SLICED = "sliced"


@transaction.atomic
def build_lots(
    auction: Auction,
    *,
    by: User,
    columns: Sequence[str] = ("group",),
    afresh: bool = False,
    mix_accounts: bool = False,
    previewed: str = "",
) -> list[Lot]:
    """Make the lots that `propose_lots` gives. Returns the new ones."""
    lock_as_manager(auction, preconditions.edit_draft, by=by)
    proposal = propose_lots(auction, columns, afresh=afresh, mix_accounts=mix_accounts)
    if previewed and previewed != proposal_digest(proposal):
        raise Conflict("The positions have changed since the preview. Check this new one.")
    require(proposal, "There are no unassigned positions to make lots from.")
    removed = list(replaceable_lots(auction).values_list("code", flat=True)) if afresh else []
    auction.lots.filter(code__in=removed).delete()
    codes = _free_codes(auction, sum(not proposed.joins for proposed in proposal))
    lots = [
        proposed.joins or Lot(auction=auction, code=next(codes), name=proposed.public_name)
        for proposed in proposal
    ]
    made = Lot.objects.bulk_create(lot for lot in lots if not lot.pk)
    assign_to_lots(
        (one.pk, lot.pk) for proposed, lot in zip(proposal, lots, strict=True) for one in proposed.held
    )
    _infer_currency_and_group(auction, made)
    made_codes = [lot.code for lot in made]
    audit.record("lots.built", auction, by=by, columns=list(columns), made=made_codes, removed=removed)
    return made


@transaction.atomic
def slice_lot(lot: Lot, *, by: User, parts: int) -> list[Lot]:
    """Cut a lot into equal ones, each with its specifications and its parties' terms. It stays as the first."""
    auction = lot.auction
    lock_as_manager(auction, preconditions.edit_draft, by=by)
    if not (current := auction.lots.filter(pk=lot.pk).first()):
        raise Conflict(f"Lot {lot.code} has been removed.")
    require(parts >= 2, "There must be at least 2 slices.", "parts")
    codes, held = _free_codes(auction, parts - 1), holdings(current.positions.all())
    require(held, f"Lot {lot.code} has no positions.")
    rows = auction.default.positions.count() + sum(min(abs(one.quantity), parts) - 1 for one in held)
    require(
        rows <= MAX_ROWS,
        f"That would make {rows:,} parts of positions, and the most is {MAX_ROWS:,}.",
        "parts",
    )
    is_weighed = current not in lots_to_weigh(auction)
    slices = _slices_of(current, codes, parts)
    write_splits(split_into_slices(held, [one.pk for one in slices]))
    if is_weighed:
        carry_weights(auction.default_id, slices)
    audit.record("lot.sliced", auction, by=by, lot=lot.code, into=[one.code for one in slices])
    return slices


@transaction.atomic
def make_excused_lot(
    auction: Auction,
    positions: QuerySet[Position],
    *,
    by: User,
    members: Iterable[Party],
    reason: str,
    name: str = "",
    whole_sets: bool = True,
) -> Lot:
    """A lot of their own for contracts that these members need not bid for [2.4]."""
    lock_as_manager(auction, preconditions.edit_draft, by=by)
    default, members = auction.default, list(members)
    require(members, "Choose at least one member.", "members")
    chosen = require_all_movable(default, positions)
    if whole_sets:
        sets = chosen.exclude(offset_set="").values("offset_set")
        chosen = movable_positions(default).filter(Q(pk__in=chosen.values("pk")) | Q(offset_set__in=sets))
    lot = add_lot(auction, by=by, name=name)
    move_positions(default, chosen, by=by, lot=lot)
    _infer_currency_and_group(auction, [lot])
    for member in members:
        terms.set_terms(member, [lot], by=by, reason=reason, excused=True)
    return lot


@transaction.atomic
def confirm_values(
    auction: Auction, valuations: Mapping[int, Valuation], *, by: User, rates: Mapping[str, Decimal]
) -> None:
    """Set the margins and marks of lots, by their primary keys. `rates` are into the default's currency."""
    lock_as_manager(auction, preconditions.edit_draft, by=by)
    require(valuations, "Tick at least one lot.")
    current = {one.lot.pk: one for one in DraftContents(auction).lots}
    if any(pk not in current or current[pk].digest != given.contents for pk, given in valuations.items()):
        raise Conflict("A lot has changed since this page was shown. Open the page again for its new sums.")
    lots = [current[pk].lot for pk in valuations]
    for lot in lots:
        lot.margin, lot.mark, lot.valued_contents = valuations[lot.pk]
        lot.rates = {code: money.format_plain(rate) for code, rate in rates.items()}
        if lot.currency != auction.default.currency:
            lot.fx = rates.get(lot.currency, lot.fx)
    Lot.objects.bulk_update(lots, ["margin", "mark", "valued_contents", "rates", "fx"])
    margins = {lot.code: lot.margin for lot in lots}
    audit.record("lots.valued", auction, by=by, margins=margins, rates=dict(rates))


def _free_codes(auction: Auction, wanted: int) -> Iterator[str]:
    taken = set(auction.lots.values_list("code", flat=True))
    total = len(taken) + wanted
    require(
        total <= limits.LOTS, f"That would make {total:,} lots, and an auction has at most {limits.LOTS}."
    )
    return (code for code in map(str, count(1)) if code not in taken)


def _infer_currency_and_group(auction: Auction, lots: Sequence[Lot]) -> None:
    """A lot takes the currency and the liquidity group that its positions share, hedges aside."""
    kinds = Position.objects.filter(lot__in=lots).order_by().values_list("lot", "hedge", "currency", "group")
    found = list(kinds.distinct())
    for lot in lots:
        own = [kind for kind in found if kind[0] == lot.pk]
        own = [kind for kind in own if not kind[1]] or own
        currencies, groups = {kind[2] for kind in own}, {kind[3] for kind in own}
        lot.currency = currencies.pop() if len(currencies) == 1 else auction.default.currency
        lot.group = groups.pop() if len(groups) == 1 else ""
    Lot.objects.bulk_update(lots, ["currency", "group"])


def _slices_of(lot: Lot, codes: Iterator[str], parts: int) -> list[Lot]:
    margins = apportion_amount(lot.margin, lot.auction.default.currency, [1] * parts)
    marks = apportion_amount(lot.mark, lot.currency, [1] * parts)
    # Price limits were for the whole lot, and an apportioned margin must be confirmed again.
    lot.slice_of, lot.sealed_limits = lot.slice_of or lot.pk, None
    lot.valued_contents = _SLICED if lot.margin or lot.valued_contents else ""
    copied = copied_values(lot, CopyTo.SLICE)
    others = [Lot(code=next(codes), valued_contents=lot.valued_contents, **copied) for _ in range(parts - 1)]
    name, slices = lot.name or f"Lot {lot.code}", [lot, *others]
    for number, (one, margin, mark) in enumerate(zip(slices, margins, marks, strict=True), start=1):
        one.name, one.margin, one.mark = f"{name[:180]} ({number} of {parts})", margin, mark
    lot.save()
    Lot.objects.bulk_create(slices[1:])
    own_terms = list(lot.terms.values("party_id", "excused", "barred", "may_bid_small", "requirement"))
    LotTerm.objects.bulk_create(LotTerm(lot=one, **term) for one in slices[1:] for term in own_terms)
    return slices
