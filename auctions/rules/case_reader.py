"""Parses a case's text or JSON into values, and reports all of its errors (docs/case-format.md)."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from auctions.rules.bid_reader import read_bids
from auctions.rules.case_format import (
    CaseCustomer,
    CaseData,
    CaseDefaulter,
    CaseLot,
    CaseMember,
    CaseResources,
)
from auctions.rules.field_reader import FieldReader, printable
from auctions.rules.options import Option
from auctions.rules.requirements import MAX_COVERAGE, requirements
from auctions.rules.rulebooks import RULEBOOKS, Rulebook
from auctions.rules.values import DEFAULTER, HOUSE, LEVELS, SCALE, Bid, Case, Customer, Lot, Member
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused, raise_if_errors
from dmsite.memo import PER_CASE, reusable
from dmsite.money import MINOR_PLACES, SIZE_PLACES, WHOLE_LOT, format_percent, from_units

MAX_OPTIONS = 100
RESOURCES = tuple(CaseResources.__annotations__)
_ABOUT_PARTIES = ("defaulter", "members", "direct_customers")
_CASE = set(CaseData.__annotations__)
_MEMBER = set(CaseMember.__annotations__)
_CUSTOMER = set(CaseCustomer.__annotations__)
_LOT = set(CaseLot.__annotations__)


@reusable(PER_CASE)
def read_case(source: object, *, former_members: Collection[str] = ()) -> Case:
    """`former_members` are no parties, but their bids are read. The caller checks that those are void."""
    errors: list[FieldError] = []
    case = _read(source, errors, with_bids=True, former_members=former_members)
    raise_if_errors(errors)
    return case


def read_draft(source: object) -> Case:
    """The parties and lots of a case that may be unfinished: whatever is invalid is left out."""
    return _read(source, [], with_bids=False)


def case_errors(case: object) -> list[FieldError]:
    """Every error that a replay of this case would report."""
    try:
        read_case(case)
    except Refused as refusal:
        return refusal.errors
    return []


def _read(
    source: object, errors: list[FieldError], *, with_bids: bool, former_members: Collection[str] = ()
) -> Case:
    if not isinstance(source, dict):
        raise Refused(FieldError("A case must be a JSON object.", "case"))
    top = FieldReader(source, "", errors)
    top.allow_only(_CASE)
    top.require("format", "rulebook", "members", "lots")
    if top.number("format") not in (None, SCALE):
        top.add_error("format", "Only format 1 is known.")
    top.text("title")
    rulebook = RULEBOOKS.get(top.choice("rulebook", RULEBOOKS))
    rulebook = rulebook and read_options(top, rulebook)
    currency = top.reference("currency", MINOR_PLACES, "ISO 4217 currency")
    places = MINOR_PLACES.get(currency, limits.DIGITS)

    resources = top.nested("resources")
    resources.allow_only(set(RESOURCES))
    amounts = {name: resources.units(name, places) or 0 for name in RESOURCES}
    other_losses = top.units("other_losses", places, signed=True) or 0
    members, customers, found = _read_parties(_only(source, *_ABOUT_PARTIES), rulebook, places)
    errors += found
    parties = members.keys() | customers.keys()
    lots: dict[str, Lot] = {}
    lot_rows: dict[str, FieldReader] = {}
    for row in top.rows("lots", limits.LOTS):
        lot = _lot(row, _new_id(row, lots), rulebook, currency, parties, customers)
        if lot.id:
            lots[lot.id], lot_rows[lot.id] = lot, row
    # If the parties or lots could not be read, every bid would be reported as naming an unknown one.
    readable = not any(error.field in ("members", "direct_customers", "lots") for error in errors)
    bids: tuple[Bid, ...] = ()
    if with_bids and readable:
        bids, found = _read_bids(_only(source, "bids"), rulebook, {*parties, *former_members}, set(lots))
        errors += found
    if rulebook is None:
        raise Refused(*errors)
    case = Case(
        rulebook=rulebook,
        currency=currency,
        resources=amounts,
        other_losses=other_losses,
        members=members,
        customers=customers,
        lots=lots,
        bids=bids,
    )
    for lot in lots.values():
        _check_total(lot_rows[lot.id], case, lot)
    return case


def _only(source: Mapping[str, object], *names: str) -> dict[str, object]:
    return {name: source[name] for name in names if name in source}


@reusable(PER_CASE)
def _read_parties(
    source: Mapping[str, object], rulebook: Rulebook | None, places: int
) -> tuple[dict[str, Member], dict[str, Customer], list[FieldError]]:
    top = FieldReader(source, "", [])
    members = _members(top, rulebook, places)
    return members, _customers(top, rulebook, places, members), top.errors


@reusable(PER_CASE)
def _read_bids(
    source: Mapping[str, object], rulebook: Rulebook | None, parties: set[str], lots: set[str]
) -> tuple[tuple[Bid, ...], list[FieldError]]:
    top = FieldReader(source, "", [])
    return read_bids(top, rulebook, parties, lots), top.errors


def read_options(top: FieldReader, rulebook: Rulebook) -> Rulebook:
    """The rulebook with the object's `options`."""
    chosen: list[str] = []
    for index, name in enumerate(top.items("options", MAX_OPTIONS)):
        if not isinstance(name, str) or name not in tuple(Option):
            top.add_error(f"options[{index}]", f'There is no option "{printable(name)}".')
        elif name not in rulebook.offered_options:
            top.add_error(f"options[{index}]", f'{rulebook.name} does not have the option "{name}".')
        elif name in chosen:
            top.add_error(f"options[{index}]", f'The option "{name}" is given twice.')
        else:
            chosen.append(name)
    return rulebook.with_options(chosen)


def rulebook_of(case: CaseData) -> Rulebook:
    """The rulebook of a valid case, with its options."""
    return RULEBOOKS[case["rulebook"]].with_options(case.get("options") or ())


def _new_id(row: FieldReader, *taken: Collection[str]) -> str:
    found = row.identifier("id")
    row.text("name")
    if any(found in ids for ids in taken):
        row.add_error("id", f'The id "{printable(found)}" is used twice.')
        return ""
    return found


def _party_id(row: FieldReader, *taken: Collection[str]) -> str:
    found = _new_id(row, *taken)
    if found in (HOUSE, DEFAULTER):
        row.add_error("id", f'The id "{found}" is reserved.')
    return found


def _members(top: FieldReader, rulebook: Rulebook | None, places: int) -> dict[str, Member]:
    defaulter = top.nested("defaulter")
    defaulter.allow_only(set(CaseDefaulter.__annotations__))
    defaulter.text("name")
    wwr_counts = not defaulter.flag("specific_wwr")
    members: dict[str, Member] = {}
    rows: dict[str, FieldReader] = {}
    for row in top.rows("members", limits.PARTIES):
        member = _member(row, _party_id(row, members), rulebook, places, wwr_counts)
        if member.id:
            members[member.id], rows[member.id] = member, row
    for member in [member for member in members.values() if member.transfers_to]:
        if message := _transfer_error(member, rows):
            rows[member.id].add_error("transfers_to", message)
            members[member.id] = replace(member, transfers_to="")
    return members


def _member(
    row: FieldReader, member_id: str, rulebook: Rulebook | None, places: int, wwr_counts: bool
) -> Member:
    row.allow_only(_MEMBER)
    fund, wwr_fund, fund_used, assessment, assessment_used = (
        row.units(name, places) or 0
        for name in ("fund", "wwr_fund", "fund_used", "assessment", "assessment_used")
    )
    # A wrong-way-risk contribution is not called when the defaulter is such a participant [ICC 3.4].
    required_fund = fund + wwr_fund if wwr_counts else fund
    if fund_used > required_fund:
        row.add_error("fund_used", "More is used than the member's fund holds.")
    if assessment_used > assessment:
        row.add_error("assessment_used", "More is used than the member can be assessed.")
    in_breach = row.flag("in_breach")
    if rulebook and wwr_fund and not rulebook.wwr_funds:
        row.add_error("wwr_fund", f"{rulebook.name} has no wrong-way-risk contributions.")
    if rulebook and in_breach and not rulebook.breach_juniorizes:
        row.add_error("in_breach", f"Under {rulebook.name} a breach does not change the order of charges.")
    margin = row.nested("margin")
    return Member(
        id=member_id,
        required_fund=required_fund,
        available_fund=required_fund - fund_used,
        assessment=assessment,
        available_assessment=assessment - assessment_used,
        already_charged=bool(fund_used or assessment_used),
        margin={group: margin.units(group, limits.DIGITS) or 0 for group in margin.values},
        transfers_to=row.text("transfers_to"),
        in_breach=in_breach,
    )


def _transfer_error(member: Member, rows: Mapping[str, FieldReader]) -> str:
    if member.transfers_to not in rows:
        return f'There is no member "{printable(member.transfers_to)}".'
    if member.transfers_to == member.id:
        return "A member cannot transfer its requirement to itself."
    if rows[member.transfers_to].values.get("transfers_to"):
        return (
            f'"{printable(member.transfers_to)}" transfers its own requirement, and chains are not allowed.'
        )
    return ""


def _customers(
    top: FieldReader, rulebook: Rulebook | None, places: int, members: Collection[str]
) -> dict[str, Customer]:
    customers: dict[str, Customer] = {}
    for row in top.rows("direct_customers", limits.PARTIES):
        row.allow_only(_CUSTOMER)
        customer = Customer(
            id=_party_id(row, members, customers),
            member=row.reference("member", members, "member"),
            deposit=row.units("deposit", places) or 0,
        )
        if rulebook and customer.deposit and not rulebook.customer_deposit:
            row.add_error("deposit", f"{rulebook.name} takes no deposit from a direct customer.")
        if customer.id:
            customers[customer.id] = customer
    if len(members) + len(customers) > limits.PARTIES:
        top.add_error("direct_customers", f"A case may have {limits.PARTIES:,} parties, members included.")
    return customers


def _lot(
    row: FieldReader,
    lot_id: str,
    rulebook: Rulebook | None,
    case_currency: str,
    parties: Collection[str],
    customers: Collection[str],
) -> Lot:
    row.allow_only(_LOT)
    currency = case_currency
    if row.has("currency"):
        currency = row.reference("currency", MINOR_PLACES, "ISO 4217 currency")
    if currency and case_currency and currency != case_currency and not row.has("fx"):
        row.add_error("fx", f"A lot in {currency} needs its rate: {case_currency} per {currency}.")
    coverage = row.size("coverage") or WHOLE_LOT
    if not WHOLE_LOT <= coverage <= MAX_COVERAGE:
        row.add_error("coverage", "This must be from 100 to 150.")
    fill = row.size("fill") or WHOLE_LOT
    if fill > WHOLE_LOT:
        row.add_error("fill", "This cannot be above 100.")
    reserve, maximum = row.number("reserve_price"), row.number("maximum_price")
    margin_unused = rulebook is not None and not rulebook.weighs_lots
    lot = Lot(
        id=lot_id,
        currency=currency,
        fx=Fraction(row.units("fx", limits.DIGITS, zero=False) or SCALE, SCALE),
        margin=Fraction(row.units("margin", limits.DIGITS, zero=margin_unused) or 0, SCALE),
        group=row.text("group"),
        coverage=coverage,
        min_size=row.size("min_size", zero=True) or 0,
        max_bids=row.count("max_bids"),
        excused=_excused(row, parties),
        requirements=_set_requirements(row, parties),
        juniorization=row.flag("juniorization", True),
        reserve_level=None if reserve is None else reserve * LEVELS,
        maximum_level=None if maximum is None else maximum * LEVELS,
        accept_outside_limits=row.flag("accept_outside_limits"),
        decision=row.choice("decision", ("clear", "fail", "withdraw"), "clear"),
        fill=fill,
    )
    if rulebook:
        _check_against_rulebook(row, lot, rulebook, customers)
    return lot


def _excused(row: FieldReader, parties: Collection[str]) -> frozenset[str]:
    excused = set()
    for index, party in enumerate(row.items("excused", limits.PARTIES)):
        if isinstance(party, str) and party in parties:
            excused.add(party)
        else:
            row.add_error(f"excused[{index}]", f'There is no party "{printable(party)}".')
    return frozenset(excused)


def _set_requirements(row: FieldReader, parties: Collection[str]) -> dict[str, int]:
    figures = row.nested("requirements")
    sizes = {}
    for party in figures.values:
        if party not in parties:
            figures.add_error(party, f'There is no party "{printable(party)}".')
        elif (size := figures.size(party, zero=True)) is not None:
            sizes[party] = size
    return sizes


def _check_against_rulebook(
    row: FieldReader, lot: Lot, rulebook: Rulebook, customers: Collection[str]
) -> None:
    if rulebook.weighs_lots and not row.has("margin"):
        row.add_error("margin", f"{rulebook.name} needs each lot's margin.")
    if rulebook.needs_groups and row.values.get("group") in (None, ""):
        row.add_error("group", f"{rulebook.name} needs each lot's liquidity group.")
    for name in ("reserve_price", "maximum_price"):
        if row.has(name) and not rulebook.price_limits:
            row.add_error(name, f"{rulebook.name} has no price limits.")
    if not lot.juniorization and not rulebook.juniorization_switch:
        row.add_error("juniorization", f"Under {rulebook.name} juniorization cannot be switched off.")
    for party, size in lot.requirements.items():
        if size and party in customers and not rulebook.customer_requirement:
            row.add_error(
                f"requirements.{party}", f"Under {rulebook.name} a direct customer has no requirement."
            )


def _check_total(row: FieldReader, case: Case, lot: Lot) -> None:
    if lot.requirements:  # Only manual requirements can take the total past the coverage.
        total = sum(size for party, size in requirements(case, lot).items() if party in case.members)
        if total > MAX_COVERAGE:
            figure = format_percent(from_units(total, SIZE_PLACES))
            row.add_error(
                "requirements", f"The members' requirements add up to {figure}, and the maximum is 150%."
            )


def parse_case(content: bytes | str) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte order mark. NaN is left for the field to refuse."""
    repeated: list[FieldError] = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            names = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]
            repeated.extend(
                FieldError("This field is given twice in one object.", printable(name)) for name in names
            )
        return found

    text = content.removeprefix("\ufeff") if isinstance(content, str) else content
    try:
        case = json.loads(
            text,
            object_pairs_hook=as_object,
            parse_float=_parse_decimal,
            parse_int=_parse_int,
            parse_constant=Decimal,
        )
    except json.JSONDecodeError as error:
        raise Refused(f"This is not JSON: {error.msg} (line {error.lineno}, column {error.colno}).") from None
    except UnicodeError:
        raise Refused("This is not JSON: it is not UTF-8 or UTF-16 text.") from None
    except RecursionError:
        raise Refused("This JSON is nested too deeply to be a case.") from None
    raise_if_errors(repeated)
    return case


def _parse_decimal(text: str) -> Decimal | str:
    try:
        return Decimal(text)
    except InvalidOperation:
        return text  # The exponent is too large for a Decimal. The field reader reports it, with its path.


def _parse_int(text: str) -> int | Decimal:
    # Python refuses to make an int of thousands of digits.
    return int(text) if len(text) < 100 else Decimal(text)
