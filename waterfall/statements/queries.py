"""What the next statement would hold, and the statements that a default has."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import dropwhile

from django.db.models import QuerySet

from auctions.models import Auction, AuctionState, Cost, Default, RequestStatus
from auctions.rules.values import DEFAULTER
from dmsite import money
from dmsite.errors import Conflict
from members.models import Role, User
from waterfall.ledger import events, store
from waterfall.ledger.queries import payer_names
from waterfall.models import LedgerStatement, ReturnedFund
from waterfall.rules.ledger.events import Resource, Statement
from waterfall.rules.ledger.state import Ledger, Outcome
from waterfall.statements.figures import StatementFigures, statement_figures


@dataclass(frozen=True, slots=True)
class Draft:
    number: int
    event: Statement
    figures: StatementFigures
    earlier: list[Outcome]
    """The ledger's auctions and statements before it."""


def reference(default: Default, number: int | None) -> str:
    """A statement's id in the ledger, in its files and on its documents."""
    return f"D{default.pk}-S{number}"


def draft_statement(default: Default, order_of: Auction | None = None) -> Draft:
    """The statement that could be proposed now. Raises `Conflict` if there is none."""
    if order_of and order_of.state != AuctionState.RELEASED:
        raise Conflict("This auction has no released result, so it has no order of charges.")
    ledger, name = store.state_for(default), events.default_id(default)
    number = released_statements(default).count() + 1
    costs = _costs_to_charge(default, ledger, order_of)
    event = Statement(
        date=events.today(ledger),
        id=reference(default, number),
        default=name,
        costs=events.cost_events(costs, default.currency),
        order_of=events.auction_id(order_of) if order_of else "",
    )
    if default.concluded_at:
        event = _after_conclusion(default, ledger, event, costs)
    what_if = ledger.copy()
    if not (what_if.apply(event).movements or costs):
        raise Conflict(
            f"No cost or gain has come in{f' for auction {order_of.number}' if order_of else ''}, "
            "and there is nothing else to charge or return."
        )
    figures = statement_figures(default, what_if, event.id, costs, payer_names(default))
    if default.concluded_at and any(
        each.resource == "deposit" and each.amount > 0 for each in figures.changes
    ):
        raise Conflict("This would charge a deposit, which was returned when the default was concluded.")
    return Draft(number, event, figures, list(ledger.outcomes.values()))


def _costs_to_charge(default: Default, ledger: Ledger, order_of: Auction | None) -> list[Cost]:
    """A cost goes by the order of the auction that it concerns, and any other by the ledger's usual order."""
    usual = ledger.defaults[events.default_id(default)].order_for_statement()
    order = events.auction_id(order_of) if order_of else usual
    return [cost for cost in _uncharged_costs(default) if _order_for(cost, usual) == order]


def _order_for(cost: Cost, usual: str) -> str:
    has_order = cost.concerns and cost.concerns.state == AuctionState.RELEASED
    return events.auction_id(cost.concerns) if cost.concerns and has_order else usual


def _after_conclusion(default: Default, ledger: Ledger, event: Statement, costs: list[Cost]) -> Statement:
    """Firms were told that nothing more is charged. Only figures from before the ledger are still put right."""
    assert default.concluded_at is not None
    if any(cost.amount > 0 and cost.at > default.concluded_at for cost in costs):
        raise Conflict("The default has been concluded, so a statement can only lower its loss.")
    state = ledger.defaults[event.default]
    corrects = state.overdrawn or any(cost.amount > 0 for cost in costs)
    if not corrects and state.net_loss_with(event.costs) > state.charged:
        return replace(event, given=())
    return event


def _uncharged_costs(default: Default) -> QuerySet[Cost]:
    return events.uncharged_costs(default).select_related("concerns")


def auctions_concerned(default: Default) -> list[Auction]:
    """The released auctions that a cost or gain is waiting to be charged under."""
    concerned = _uncharged_costs(default).values("concerns")
    return list(default.auctions.filter(state=AuctionState.RELEASED, pk__in=concerned))


def next_order(default: Default) -> Auction | None:
    """The auction to name in the next statement, so that it has a cost to charge."""
    if _uncharged_costs(default).exclude(concerns__state=AuctionState.RELEASED).exists():
        return None
    return next(iter(auctions_concerned(default)), None)


def released_statements(default: Default) -> QuerySet[LedgerStatement]:
    return default.statements.filter(standing=RequestStatus.GRANTED).order_by("number")


def visible_statements(user: User, default: Default) -> QuerySet[LedgerStatement]:
    """To someone at the clearing house."""
    statements = released_statements(default) if user.role == Role.AUDITOR else default.statements.all()
    return statements.select_related("asked_by", "answered_by", "order_of", "entry")


def released_figures(statement: LedgerStatement, ledger: Ledger | None = None) -> StatementFigures:
    default = statement.default
    return statement_figures(
        default,
        ledger or store.state_for(default),
        reference(default, statement.number),
        list(statement.costs.select_related("account", "concerns")),
        statement.names,
    )


def proposed_draft(statement: LedgerStatement) -> Draft:
    """Raises `Conflict` if it has been answered, or is void."""
    if not statement.is_pending:
        raise Conflict("That statement has already been released or sent back.")
    default = statement.default
    is_latest = not default.statements.filter(pk__gt=statement.pk).exists()
    try:
        draft = draft_statement(default, statement.order_of)
    except Conflict:
        draft = None
    since = draft.earlier[statement.after :] if draft else []
    has_moved = any(each.payer != DEFAULTER for outcome in since for each in outcome.changes)
    if draft is None or not is_latest or has_moved or draft.figures.digest != statement.digest:
        raise Conflict("The figures have changed since that statement was proposed, so it is void.")
    return draft


def pending_statement(default: Default) -> LedgerStatement | None:
    """The one that awaits a second manager, unless it is void."""
    statement = default.statements.select_related("asked_by", "order_of").last()
    try:
        return statement if statement and proposed_draft(statement) else None
    except Conflict:
        return None


def returned_fund(default: Default) -> Decimal:
    """What other defaults have returned to the defaulter's fund since it failed, and is not recorded as a gain."""
    if default.is_drill or default.defaulter is None:
        return Decimal(0)
    fund, places = Resource(default.defaulter.code, "fund"), money.MINOR_PLACES[default.currency]
    postings = store.load_stored(store.ledger_of(default)).postings
    since = dropwhile(lambda posted: posted.entry.default_id != default.pk, postings)
    returned = sum(posted.outcome.paid_out.get(fund, 0) for posted in since if posted.outcome)
    gains = ReturnedFund.objects.filter(gain__default=default).values_list("gain__amount", flat=True)
    return money.total([money.from_units(returned, places), *gains])
