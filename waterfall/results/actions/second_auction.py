"""A second auction of what a release left unsold [5.6, 5.10]."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from operator import attrgetter

from django.db import transaction

from auctions.locks import lock_default_as_manager
from auctions.lot_fields import CopyTo, copied_values
from auctions.models import Auction, AuctionState, Lot, LotTerm, Party
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.portfolio.actions.accounts import carry_weights
from auctions.setup.actions.lots import draft_auction
from dmsite import money
from dmsite.errors import Conflict
from dmsite.records import audit
from members.models import User
from waterfall.cases import latest_statement
from waterfall.ledger.queries import lots_to_repeat
from waterfall.models import Robot
from waterfall.results.queries.next_requirements import own_next_requirements


@transaction.atomic
def start_second_auction(first: Auction, *, by: User) -> Auction:
    """A draft with the same participants and the adjusted requirements.

    `first` is the auction that left something unsold, or a second auction of it that was abandoned.
    """
    lock_default_as_manager(first.default, by=by)
    first.refresh_from_db(fields=["state"])
    if first.state == AuctionState.ABANDONED and first.follows:
        first = first.follows
    statement = latest_statement(first)
    lots = lots_to_repeat(statement) if statement else []
    if not statement or not lots:
        raise Conflict("This auction has no unsold lot that could be offered again as it is.")
    second = draft_auction(first.default, by=by, follows=first)
    parties = _copy_parties(max((lot.auction for lot in lots), key=attrgetter("number")), second)
    _copy_robots(parties)
    for lot in lots:
        if lot.auction_id == first.pk:
            unsold = money.difference("100", statement.result["lots"][lot.code]["sold"])
            copy = _copy_lot(lot, second, follows=lot, part=unsold)
            _copy_terms(lot, copy, parties.values(), own_next_requirements(statement, lot))
        else:
            copy = _copy_lot(lot, second, follows=lot.follows, part=Decimal(100))
            _copy_terms(lot, copy, parties.values(), None)
    sync_parties_with_register(second)
    audit.record("auction.repeated", second, by=by, first=first.pk, lots=[lot.code for lot in lots])
    return second


def _copy_parties(first: Auction, second: Auction) -> dict[int, Party]:
    """The copies, by the primary keys of the originals. An unmet margin call carries over."""
    copies = {party.pk: party for party in first.parties.filter(is_admitted=True)}
    links = {pk: (party.member_id, party.transfers_to_id) for pk, party in copies.items()}
    for party in copies.values():
        party.pk, party.auction = None, second
        party.submission, party.requirements, party.short_on = None, {}, []
    Party.objects.bulk_create(copies.values())
    for pk, (member, taker) in links.items():
        copies[pk].member, copies[pk].transfers_to = copies.get(member or 0), copies.get(taker or 0)
    Party.objects.bulk_update([copies[pk] for pk in links if any(links[pk])], ["member", "transfers_to"])
    return copies


def _copy_robots(parties: dict[int, Party]) -> None:
    """In a drill, each robot bids again as soon as the second auction opens. A real auction has none."""
    robots = list(Robot.objects.filter(party__in=list(parties)))
    for robot in robots:
        robot.pk, robot.party = None, parties[robot.party_id]
        robot.moves_at = None if robot.habit == Robot.Strategy.ABSENT else 0
    Robot.objects.bulk_create(robots)


def _copy_lot(old: Lot, second: Auction, *, follows: Lot | None, part: Decimal) -> Lot:
    """`part` is the percentage of the old lot that is offered again."""

    def scaled(amount: Decimal | None, currency: str) -> Decimal | None:
        return amount and money.pro_rata(amount, part, 100, money.MINOR_PLACES[currency])

    lot = second.lots.create(
        follows=follows,
        margin=scaled(old.margin, second.default.currency),
        mark=scaled(old.mark, old.currency),
        **copied_values(old, CopyTo.SECOND_AUCTION),
    )
    lot.encrypt_limits(**{name: scaled(Decimal(price), old.currency) for name, price in old.limits().items()})
    lot.save()
    old.unsold.update(lot=lot)
    carry_weights(second.default_id, [lot])
    return lot


def _copy_terms(
    old: Lot, new: Lot, parties: Iterable[Party], requirements: Mapping[str, Decimal] | None
) -> None:
    """Without `requirements`, the old lot's stand. A waiver was for the old auction alone."""
    terms = {term.party.code: term for term in old.terms.select_related("party")}
    carried = []
    for party in parties:
        term = terms.get(party.code) or LotTerm()
        term.pk, term.lot, term.party, term.waiver = None, new, party, ""
        if requirements is not None and (party.is_member or new.auction.rulebook.customer_requirement):
            term.requirement = requirements.get(party.code, Decimal(0))
        carried.append(term)
    LotTerm.objects.bulk_create(carried)
