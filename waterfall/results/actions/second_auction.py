"""A second auction of what a release left unsold [5.6, 5.10]."""

from decimal import Decimal

from django.db import transaction

from auctions.locks import lock_default_as_manager
from auctions.lot_fields import CopyTo, copied_values
from auctions.models import Auction, Lot, LotTerm, Party
from auctions.parties.actions.register_sync import sync_parties_with_register
from auctions.setup.actions.lots import draft_auction
from dmsite import money
from dmsite.errors import Conflict
from dmsite.records import audit
from members.models import User
from waterfall.cases import latest_statement
from waterfall.ledger.queries import lots_to_repeat
from waterfall.models import Robot
from waterfall.rules.result_format import LotResult


@transaction.atomic
def start_second_auction(first: Auction, *, by: User) -> Auction:
    """A draft with the same participants and the adjusted requirements."""
    lock_default_as_manager(first.default, by=by)
    statement = latest_statement(first)
    lots = lots_to_repeat(statement) if statement else []
    if not statement or not lots:
        raise Conflict("This auction has no unsold lot that could be offered again as it is.")
    second = draft_auction(first.default, by=by, follows=first)
    parties = _copy_parties(first, second)
    for lot in lots:
        _copy_lot(lot, statement.result["lots"][lot.code], second, parties)
    _copy_robots(parties)
    sync_parties_with_register(second)
    audit.record("auction.repeated", second, by=by, first=first.pk, lots=[lot.code for lot in lots])
    return second


def _copy_parties(first: Auction, second: Auction) -> dict[int, Party]:
    """The copies, by the primary keys of the originals."""
    copies = {party.pk: party for party in first.parties.filter(is_admitted=True)}
    links = {pk: (party.member_id, party.transfers_to_id) for pk, party in copies.items()}
    for party in copies.values():
        party.pk, party.auction = None, second
        party.submission, party.margin_due, party.requirements, party.short_on = None, None, {}, []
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


def _copy_lot(old: Lot, outcome: LotResult, second: Auction, parties: dict[int, Party]) -> None:
    unsold = money.difference("100", outcome["sold"])

    def scaled(amount: Decimal | None, currency: str) -> Decimal | None:
        return amount and money.pro_rata(amount, unsold, 100, money.MINOR_PLACES[currency])

    lot = second.lots.create(
        follows=old,
        margin=scaled(old.margin, second.default.currency),
        mark=scaled(old.mark, old.currency),
        **copied_values(old, CopyTo.SECOND_AUCTION),
    )
    lot.encrypt_limits(**{name: scaled(Decimal(price), old.currency) for name, price in old.limits().items()})
    lot.save()
    old.unsold.update(lot=lot)
    terms = {term.party_id: term for term in old.terms.all()}
    carried = []
    for pk, party in parties.items():
        term = terms.get(pk) or LotTerm()
        term.pk, term.lot, term.party = None, lot, party
        if party.is_member or second.rulebook.customer_requirement:
            term.requirement = Decimal(outcome["next_requirements"].get(party.code, 0))
        carried.append(term)
    LotTerm.objects.bulk_create(carried)
