"""Drafting an auction and its lots, and correcting them until the opening [2.5, 2.6]."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from auctions import preconditions
from auctions.committee.actions import require_consulted
from auctions.locks import lock_as_manager, lock_default_as_manager, void_proposal
from auctions.models import Auction, AuctionState, Default, Lot
from auctions.notices.kinds import NoticeKind
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.least_time import short_window_errors
from auctions.portfolio.queries.accounts import CustomerNames
from auctions.portfolio.queries.positions import holdings
from auctions.rules import CommitteeTopic
from auctions.rules.holdings import contents_digest
from auctions.setup.actions.specifications import publish_changes
from auctions.setup.queries.checklist import notice_period_errors, specification_errors, trade_date_errors
from dmsite.conf import limits
from dmsite.errors import Conflict, FieldError, raise_if_errors, require
from dmsite.records import audit
from members.models import User


@transaction.atomic
def draft_auction(
    default: Default, *, by: User, follows: Auction | None = None, options: Iterable[str] | None = None
) -> Auction:
    """Unless `options` are given, it has those of the auction that it follows, or the rulebook's starting ones."""
    lock_default_as_manager(default, by=by)
    if options is None:
        options = follows.options if follows else default.rulebook.starting_options
    last = default.auctions.aggregate(last=Max("number"))["last"] or 0
    auction = default.auctions.create(number=last + 1, follows=follows, options=sorted(map(str, options)))
    sync_parties_with_register(auction)
    audit.record("auction.drafted", auction, by=by, default=default.pk, number=auction.number)
    return auction


@transaction.atomic
def set_times(
    auction: Auction,
    *,
    by: User,
    opens_at: datetime,
    closes_at: datetime,
    circular: str = "",
    reason: str = "",
    not_practicable: str = "",
) -> None:
    now = lock_as_manager(auction, preconditions.correct, by=by)
    require(closes_at > opens_at, "The close must come after the opening.", "closes_at")
    require(closes_at > now, "That time has passed.", "closes_at")
    was = auction.opens_at, auction.closes_at
    auction.opens_at, auction.closes_at, auction.circular = opens_at, closes_at, circular
    if auction.announced_at:
        require(opens_at >= now, "That time has passed.", "opens_at")
        # Firms have planned for the times announced, so an earlier one needs the notice afresh.
        is_earlier = any(old and new < old for old, new in zip(was, auction.window, strict=True))
        notified_at = now if is_earlier else auction.announced_at
        raise_if_errors(FieldError(error, "opens_at") for error in notice_period_errors(auction, notified_at))
        if was != auction.window:
            raise_if_errors(FieldError(error, "closes_at") for error in short_window_errors(auction, now))
            auction.planned_close = closes_at
            require_consulted(
                auction, [CommitteeTopic.POSTPONEMENT], by=by, now=now, not_practicable=not_practicable
            )
    auction.save()
    audit.record("auction.timed", auction, by=by, opens_at=opens_at, closes_at=closes_at, reason=reason)
    publish_correction(auction, now, reason)


def next_lot_code(auction: Auction) -> str:
    taken = set(auction.lots.values_list("code", flat=True))
    return next(code for code in map(str, count(1)) if code not in taken)


@transaction.atomic
def add_lot(auction: Auction, *, by: User, code: str = "", **fields: Any) -> Lot:
    """`fields` are a lot's own, and `reserve_price` and `maximum_price`."""
    lock_as_manager(auction, preconditions.edit_draft, by=by)
    require(auction.lots.count() < limits.LOTS, f"An auction has at most {limits.LOTS} lots.")
    require(not auction.lots.filter(code=code).exists(), "Another lot has that id.", "code")
    lot = auction.lots.create(code=code or next_lot_code(auction), currency=auction.default.currency)
    update_lot_fields(lot, fields)
    audit.record("lot.added", auction, by=by, lot=lot.code, **_audit_details(fields))
    return lot


@transaction.atomic
def change_lot(lot: Lot, *, by: User, reason: str = "", not_practicable: str = "", **fields: Any) -> None:
    auction = lot.auction
    now = lock_as_manager(auction, preconditions.correct, by=by)
    reload_lot(lot, auction)
    changed = {name for name, value in fields.items() if getattr(lot, name, None) != value}
    if "margin" in changed:
        lot.valued_contents = contents_digest(holdings(lot.positions.all())) if fields["margin"] else ""
    update_lot_fields(lot, fields)
    if auction.state != AuctionState.DRAFT:
        raise_if_errors(specification_errors(lot))
        topics = [CommitteeTopic.LOTS] if "coverage" in changed else []
        topics += [CommitteeTopic.CHANGED_TERMS] if changed & {"modifications", "juniorization"} else []
        require_consulted(auction, topics, by=by, now=now, not_practicable=not_practicable)
    audit.record("lot.changed", auction, by=by, lot=lot.code, reason=reason, **_audit_details(fields))
    publish_correction(auction, now, reason)


@transaction.atomic
def delay_trade_date(lot: Lot, *, by: User, trade_date: date, reason: str, not_practicable: str = "") -> None:
    """Put off the day on which the contracts are booked [7.5; ICSG 8.5]. The bids stand."""
    auction = lot.auction
    now = lock_as_manager(auction, preconditions.delay_trade_date, by=by)
    reload_lot(lot, auction)
    due = lot.trade_date or timezone.localdate(max(now, auction.window[1]))
    require(trade_date > due, f"The new trade date must be after {due.day} {due:%b %Y}.", "trade_date")
    require_consulted(
        auction, [CommitteeTopic.CHANGED_TERMS], by=by, now=now, not_practicable=not_practicable
    )
    lot.trade_date = trade_date
    raise_if_errors(trade_date_errors(lot))
    lot.save(update_fields=["trade_date"])
    void_proposal(auction)
    audit.record("trade_date.delayed", auction, by=by, lot=lot.code, trade_date=trade_date, reason=reason)
    publish_changes(auction, now, kind=NoticeKind.TRADE_DATE_DELAYED, reason=reason)


@transaction.atomic
def remove_lot(lot: Lot, *, by: User) -> None:
    """Its positions become unassigned."""
    lock_as_manager(lot.auction, preconditions.edit_draft, by=by)
    audit.record("lot.removed", lot.auction, by=by, lot=lot.code)
    lot.delete()


def reload_lot(lot: Lot, auction: Auction) -> None:
    lot.refresh_from_db()
    lot.auction = auction
    if closed := why_lot_is_fixed(lot):
        raise Conflict(closed)


def why_lot_is_fixed(lot: Lot) -> str:
    return f"Lot {lot.code} has been withdrawn." if lot.withdrawn_at else ""


def update_lot_fields(lot: Lot, fields: dict[str, Any]) -> None:
    prices: dict[str, Decimal | None] = {name: Decimal(price) for name, price in lot.limits().items()}
    for name, value in fields.items():
        if name in _PRICE_LIMITS:
            prices[name] = value
        else:
            setattr(lot, name, value)
    if lot.currency == lot.auction.default.currency:
        lot.fx = None
    raise_if_errors(
        [*_rulebook_errors(lot, prices), *(trade_date_errors(lot) if "trade_date" in fields else ())]
    )
    raise_if_errors(
        FieldError(f"Leave out “{name}”: bidders must not learn whose positions these are.", field)
        for field, name in CustomerNames(lot.auction.default_id).in_lot(lot).items()
        if field in fields or not lot.auction.announced_at
    )
    lot.encrypt_limits(**prices)
    lot.save()


_PRICE_LIMITS = ("reserve_price", "maximum_price")


def _audit_details(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in (*_PRICE_LIMITS, "mark", "follows")}


def _rulebook_errors(lot: Lot, prices: dict[str, Decimal | None]) -> Iterator[FieldError]:
    rulebook = lot.auction.rulebook
    reserve, maximum = (prices.get(name) for name in _PRICE_LIMITS)
    if not rulebook.price_limits and (reserve is not None or maximum is not None):
        yield FieldError(f"{rulebook.name} has no price limits.", "reserve_price")
    if reserve is not None and maximum is not None and reserve >= maximum:
        yield FieldError("This must be above the reserve price, or no bid could win.", "maximum_price")
    if not rulebook.juniorization_switch and not lot.juniorization:
        yield FieldError(f"Under {rulebook.name}, juniorization cannot be switched off.", "juniorization")
    if not 100 <= lot.coverage <= 150:
        yield FieldError("The coverage must be from 100% to 150%.", "coverage")


def publish_correction(auction: Auction, now: datetime, reason: str) -> None:
    if auction.state != AuctionState.DRAFT:
        require(reason, "Say why, for the participants.", "reason")
        publish_changes(auction, now, kind=NoticeKind.SPECIFICATIONS_CORRECTED, reason=reason)
        recalculate_requirements(auction)
