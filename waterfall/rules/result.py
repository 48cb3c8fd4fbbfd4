"""A case's result as JSON, with what explains it (docs/case-format.md)."""

from collections.abc import Mapping
from fractions import Fraction

from auctions.rules.auction import LotOutcome
from auctions.rules.clearing import FAILURE_REASONS, to_case_currency
from auctions.rules.options import OPTION_TEXTS
from auctions.rules.requirements import next_requirements
from auctions.rules.values import ONE_PERCENT, Case, Lot
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite.memo import PER_CASE, PER_LOT, reusable
from dmsite.money import SIZE_PLACES, WHOLE_LOT, divide, format_rounded, format_units
from waterfall.rules.interpretations import INTERPRETATIONS
from waterfall.rules.interpretations_applied import interpretations_applied
from waterfall.rules.result_format import ChargesByPayer, LotResult, PartyResult, ResultData, StepResult
from waterfall.rules.settled import settle_case
from waterfall.rules.settlement import Settlement
from waterfall.rules.steps import WaterfallStep, resource_of

SHARE_PLACES = 6


def replay_case(case: object) -> ResultData:
    """The result of a parsed case. Raises `Refused`, a ValueError, with every error of a bad one."""
    return result_of(settle_case(case))


def exact_shares(case: object) -> dict[str, dict[str, Fraction]]:
    """For each lot, each winning bid's unrounded allocation as a fraction of 1."""
    auction = settle_case(case).auction
    return {lot: {} for lot in auction.case.lots} | {
        outcome.lot.id: {bid: outcome.clearing.allocation(bid) / WHOLE_LOT for bid in outcome.clearing.parts}
        for outcome in auction.lots
    }


@reusable(PER_CASE)
def result_of(settlement: Settlement) -> ResultData:
    auction, case = settlement.auction, settlement.auction.case
    lots = {lot.id: _withdrawn_lot(case, lot) for lot in case.lots.values()}
    for outcome in auction.lots:
        lots[outcome.lot.id] = _lot(outcome, case.parties_only, settlement.payments[outcome.lot.id])
    interpretations = interpretations_applied(settlement)
    result: ResultData = {
        "rulebook": case.rulebook.id,
        "currency": case.currency,
        "lots": lots,
        "void": {bid: reason for outcome in auction.lots for bid, reason in outcome.void.items()},
        "non_bidders": sorted(auction.non_bidders),
        "other_losses": format_units(case.other_losses, case.places),
        "loss": format_units(settlement.loss, case.places),
        "uncovered": format_units(settlement.uncovered, case.places),
        "charges": _charges(settlement),
        "steps": step_entries(settlement),
        "parties": _parties(settlement, interpretations),
        "readings": [{"key": key, "text": INTERPRETATIONS[key]} for key in interpretations],
    }
    if case.rulebook.options:
        result["options"] = [
            {"key": option.value, "text": OPTION_TEXTS[option].chosen, "paragraph": paragraph}
            for option, paragraph in case.rulebook.offered_options.items()
            if option in case.rulebook.options
        ]
    return result


def _sizes(sizes: Mapping[str, int]) -> dict[str, str]:
    return {party: format_units(size, SIZE_PLACES) for party, size in sizes.items()}


def _withdrawn_lot(case: Case, lot: Lot) -> LotResult:
    """A withdrawn lot's entry. Every other lot's entry starts from it."""
    return {
        "outcome": "withdrawn",
        "currency": lot.currency,
        "price": None,
        "sold": format_units(0, SIZE_PLACES),
        "payment": format_units(0, lot.places),
        "converted_payment": format_units(0, case.places),
        "requirements": {},
        "allocations": {},
        "payments": {},
        "bid_prices": {},
        "left_out": {},
    }


@reusable(PER_LOT)
def _lot(outcome: LotOutcome, case: Case, payments: Mapping[str, int]) -> LotResult:
    lot, clearing, places = outcome.lot, outcome.clearing, outcome.lot.places
    entry = _withdrawn_lot(case, lot)
    entry["requirements"] = _sizes(outcome.requirements)
    entry["bid_prices"] = {
        party: format_rounded(price, places) for party, price in outcome.bid_prices.items()
    }
    entry["left_out"] = dict(clearing.left_out)
    if case.rulebook.weighs_lots:
        entry["weight"] = format_rounded(outcome.weight, SHARE_PLACES)
    if clearing.sold < WHOLE_LOT:
        second = next_requirements(case, outcome.requirements, clearing.won_by_bidder(), clearing.sold)
        entry["next_requirements"] = _sizes(second)
    if clearing.price is None:
        failure = clearing.failure
        return {**entry, "outcome": "failed", "failure_reason": failure, "failure": FAILURE_REASONS[failure]}
    payment = sum(payments.values())
    finer = 10**ALLOCATION_PLACES // ONE_PERCENT
    return {
        **_with_standings(entry, outcome),
        "outcome": "cleared" if clearing.sold == WHOLE_LOT else "partial",
        "price": format_rounded(clearing.price, places),
        "sold": format_units(clearing.sold, SIZE_PLACES),
        "payment": format_units(payment, places),
        "converted_payment": format_units(to_case_currency(lot, payment, case.places), case.places),
        "allocations": {
            bid: format_units(divide(part * finer, clearing.divisor), ALLOCATION_PLACES)
            for bid, part in clearing.parts.items()
        },
        "payments": {bid: format_units(amount, places) for bid, amount in payments.items()},
    }


def _with_standings(entry: LotResult, outcome: LotOutcome) -> LotResult:
    bounds, standings, places = outcome.thresholds, outcome.standings.items(), outcome.lot.places
    if bounds is None:
        return entry
    return {
        **entry,
        "thresholds": {
            "full_price": format_rounded(bounds.full_price, places),
            "senior": format_rounded(bounds.senior, places),
            "subordinate": format_rounded(bounds.subordinate, places),
        },
        "standings": {party: standing.name for party, standing in standings},
        "senior_shares": {
            party: format_rounded(each.senior_share, SHARE_PLACES) for party, each in standings
        },
    }


def _charges(settlement: Settlement) -> ChargesByPayer:
    case = settlement.auction.case
    totals: dict[str, dict[str, int]] = {}
    for step, charges in zip(settlement.steps, settlement.charges, strict=True):
        for payer, amount in charges.items():
            if amount:
                paid, resource = totals.setdefault(payer, {}), resource_of(case, step, payer)
                paid[resource] = paid.get(resource, 0) + amount
    return {
        payer: {resource: format_units(amount, case.places) for resource, amount in paid.items()}
        for payer, paid in totals.items()
    }


def step_entries(settlement: Settlement) -> list[StepResult]:
    """Every step that holds anything, in order, whether the loss reaches it or not."""
    pairs = zip(settlement.steps, settlement.charges, strict=True)
    return [_step(settlement.auction.case, step, charges) for step, charges in pairs if step.available]


def _step(case: Case, step: WaterfallStep, charges: Mapping[str, int]) -> StepResult:
    available, used, places = step.available, sum(charges.values()), case.places
    return {
        "key": step.key,
        "label": step.label,
        "kind": step.kind,
        "state": "used_up" if used == available else "part_used" if used else "untouched",
        "available": format_units(available, places),
        "used": format_units(used, places),
        "payers": {
            payer: {
                resource_of(case, step, payer): {
                    "available": format_units(amount, places),
                    "charged": format_units(charges.get(payer, 0), places),
                }
            }
            for payer, amount in step.amounts.items()
            if amount
        },
    }


def _parties(settlement: Settlement, interpretations: Mapping[str, frozenset[str]]) -> dict[str, PartyResult]:
    auction, case = settlement.auction, settlement.auction.case
    missed: dict[str, list[str]] = {}
    for outcome in auction.lots:
        for party in (
            outcome.short if case.rulebook.miss_counts(juniorization=outcome.lot.juniorization) else ()
        ):
            missed.setdefault(party, []).append(outcome.lot.id)
    subordinate = next((step.amounts for step in settlement.steps if step.key == "subordinate_funds"), {})
    first_in_line = auction.wholly_non_bidders
    parties: dict[str, PartyResult] = {}
    for party, affiliate in case.bids_through.items():
        entry: PartyResult = {
            "non_bidder": party in auction.non_bidders,
            "missed_lots": sorted(missed.get(party, ())),
            "winner": party in auction.winners,
            "readings": [key for key, concerned in interpretations.items() if party in concerned],
        }
        if affiliate != party:
            entry["follows"] = affiliate
        if party in auction.missed_parts:
            entry["missed_part"] = format_rounded(auction.missed_parts[party], SHARE_PLACES)
        if party in auction.missed_parts and party not in first_in_line:
            entry["partly_first"] = True
        if party in case.members and case.members[party].in_breach:
            entry["in_breach"] = True
        if case.rulebook.ranking and party in case.members:
            entry["ranked"] = party in settlement.rank_prices
        if party in settlement.rank_prices:
            entry["rank_price"] = format_rounded(settlement.rank_prices[party], case.places)
        if party in subordinate:
            entry["subordinate_part"] = format_rounded(settlement.subordinate_parts[party], SHARE_PLACES)
            entry["subordinate_amount"] = format_units(subordinate[party], case.places)
        parties[party] = entry
    return parties
