"""Formatting for the figures and party names in explanations."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions.rules.case_format import CaseData, parties_in
from auctions.rules.values import ONE_PERCENT
from dmsite.money import Exact, format_money, format_percent, rounded

ALLOCATION_PLACES = 6


@dataclass(frozen=True, slots=True)
class ExplanationStep:
    """One step of an explanation."""

    text: str
    paragraph: str = ""
    """A paragraph number in this rulebook's text. Empty if the terms do not cover the step."""


@dataclass(frozen=True, slots=True)
class PartyWording:
    """How a sentence names the party: as the reader, or by its name."""

    who: str
    whose: str


def party_wording(case: CaseData, party_id: str, *, own: bool) -> PartyWording:
    if own:
        return PartyWording("Your firm", "Your")
    name = party_name(case, party_id)
    return PartyWording(name, f"{name}'s")


def party_name(case: CaseData, party_id: str) -> str:
    names = (party.get("name") or party_id for party in parties_in(case) if party["id"] == party_id)
    return next(names, party_id)


def format_size(units: int | Fraction) -> str:
    """A size or an allocation, counted in units of 0.0001%, as "12.5%"."""
    return format_percent(rounded(Fraction(units, ONE_PERCENT), ALLOCATION_PLACES))


def format_share(share: str) -> str:
    """A fraction of 1 as a percentage."""
    return format_percent(Decimal(share).scaleb(2))


def format_price(price: Exact | str, currency: str) -> str:
    """A price with who pays it, because a sign alone is easily misread."""
    value = Decimal(price) if isinstance(price, str) else price
    direction = " (the bidder pays)" if value > 0 else " (the bidder receives)" if value < 0 else ""
    return format_money(value, currency) + direction
