"""The texts of the notices that go out with a result. Each holds its own firm's figures alone."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice

from django.utils.text import capfirst

from auctions.labels import ACCOUNT_LABELS
from auctions.models import Auction, Party
from auctions.notices.kinds import Message, NoticeKind
from dmsite import money
from waterfall.cases import Statement
from waterfall.ledger.effects import LedgerEffect
from waterfall.models import Award
from waterfall.results.queries.contracts import Contract, awarded_contracts, contracts_by_lot
from waterfall.rules.ledger.events import Resource

CONTRACTS_LISTED = 25
RESOURCE_NAMES = {"fund": "guaranty fund contribution", "assessment": "assessment", "deposit": "deposit"}


def report_issued(statement: Statement, *, is_restatement: bool) -> Message:
    verb = "restated" if is_restatement else "released"
    return NoticeKind.REPORT_ISSUED.message(_lot_outcomes(statement), verb=verb)


def _lot_outcomes(statement: Statement) -> str:
    """[2.11]"""
    lines = []
    for code, lot in statement.result["lots"].items():
        phrases = {
            "cleared": "sold in full, and the winners have been notified",
            "partial": f"{money.format_percent(lot['sold'])} sold, and the winners have been notified",
            "failed": "failed, and no bid was successful",
            "withdrawn": "withdrawn",
        }
        lines.append(f"Lot {code}: {phrases[lot['outcome']]}.")
    return "\n".join(lines)


def results(
    parties: Iterable[Party], statement: Statement, effect: LedgerEffect | None
) -> dict[Party, Message]:
    outcomes = _lot_outcomes(statement)
    return {party: _result(party, outcomes, statement, effect) for party in parties}


def _result(party: Party, outcomes: str, statement: Statement, effect: LedgerEffect | None) -> Message:
    is_non_bidder = party.code in statement.result["non_bidders"]
    paragraphs = [
        outcomes,
        "You are a non-bidder in this auction, and so among the first to be charged."
        if is_non_bidder
        else "",
        _charges(party, statement),
        *ledger_lines(party.code, effect, statement.result["currency"]),
    ]
    return NoticeKind.RESULT.message(*paragraphs)


def returned(auction: Auction, payer: str, effect: LedgerEffect) -> Message:
    """For a firm that paid earlier in the default, and took no part in this auction."""
    opening = f"An auction in the default of {auction.default.defaulter_name} has lowered its loss."
    return NoticeKind.RETURNED.message(opening, *ledger_lines(payer, effect, auction.default.currency))


def ledger_lines(payer: str, effect: LedgerEffect | None, currency: str) -> list[str]:
    """What comes back to a firm, and what the whole default has then cost it."""
    if effect is None or effect.is_as_released or not effect.charged_before:
        return []
    lines = []
    for name, amount in effect.returns_to(payer).items():
        cash = effect.paid_out.get(Resource(payer, name))
        in_cash = f" Of that, {money.format_money(cash, currency)} is paid out in cash." if cash else ""
        lines.append(
            f"Returned to your {RESOURCE_NAMES[name]}: {money.format_money(amount, currency)}.{in_cash}"
        )
    total = money.format_money(effect.charged_to(payer), currency)
    return [*lines, f"Your charges in this default now come to {total}."]


def restated(party: Party, statement: Statement, earlier: Statement) -> Message:
    currency = statement.result["currency"]
    changes = [
        f"Your {name}: {money.format_money(change.copy_abs(), currency)} "
        f"{'more is charged' if change > 0 else 'is returned'}."
        for resource, name in RESOURCE_NAMES.items()
        if (
            change := money.difference(
                statement.charge(party.code, resource), earlier.charge(party.code, resource)
            )
        )
    ]
    paragraphs = [
        "A later cost or gain has changed the loss. The contracts and the order of charges stand.",
        "\n".join(changes) or "Your charge has not changed.",
        _charges(party, statement),
    ]
    return NoticeKind.RESTATED.message(*paragraphs)


def award_paragraphs(awards: list[Award], statement: Statement) -> Iterator[tuple[Party, str]]:
    """For each winner, and for the member that clears for a winning direct customer [5.8]."""
    contracts = contracts_by_lot(award.lot for award in awards)
    for award in awards:
        text = _award(award, contracts[award.lot], statement)
        for party in {award.bidder, award.booked_to}:
            yield party, text


def award_messages(paragraphs: Mapping[Party, list[str]], statement: Statement) -> dict[Party, Message]:
    opening = "This notice accepts these bids and forms the contracts."
    if statement.row.auction.default.is_drill:
        opening = "In a real auction, this notice would accept these bids and form the contracts."
    return {party: NoticeKind.AWARD.message(opening, *texts) for party, texts in paragraphs.items()}


def account_label(award: Award) -> str:
    customer = f" of {award.customer}" if award.customer else ""
    margin_account = f", margin account {award.margin_account}" if award.margin_account else ""
    return f"{ACCOUNT_LABELS[award.account]} account{customer}{margin_account}"


def _award(award: Award, contracts: list[Contract], statement: Statement) -> str:
    lot = award.lot
    price = money.format_money(statement.clearing_price(lot.code), lot.currency)
    lines = [
        f"{lot}. {money.format_percent(award.share)} at the clearing price of {price} for 100%.",
        f"{account_label(award)}.",
        f"{award.booked_to} {money.format_payment(award.payment, lot.currency)}.",
    ]
    if award.extra_margin:
        lines.append(
            f"Expect a margin call of about {money.format_money(award.extra_margin, statement.result['currency'])}."
        )
    lines += [_contract(*pair) for pair in islice(awarded_contracts(award, contracts), CONTRACTS_LISTED)]
    if (others := len(award.quantities) - award.quantities.count(0) - CONTRACTS_LISTED) > 0:
        lines.append(f"Your trade file lists the other {others:,}.")
    return "\n".join(lines)


def _contract(contract: Contract, quantity: int) -> str:
    size = f"{contract.currency} {abs(quantity):,} of" if contract.notional else f"{abs(quantity):,}"
    return f"{capfirst(contract.side)} {size} {contract.label}"


def _charges(party: Party, statement: Statement) -> str:
    lines = [
        f"Charged to your {name}: {money.format_money(amount, statement.result['currency'])}."
        for resource, name in RESOURCE_NAMES.items()
        if Decimal(amount := statement.charge(party.code, resource))
    ]
    return "\n".join(lines) or "Nothing is charged to you."
