"""A result limited to what one firm may know. Fields are copied by name, so a new one starts private."""

from collections.abc import Collection, Mapping
from typing import TypeVar

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import rulebook_of
from auctions.rules.options import Option
from waterfall.rules.result_format import (
    LotResult,
    OwnLotResult,
    OwnPart,
    OwnPartyResult,
    OwnStepResult,
    PartyResult,
    ResultData,
    StepResult,
)

_Value = TypeVar("_Value")


def own_part(case: CaseData, result: ResultData, party_id: str) -> OwnPart:
    bids = {bid["id"] for bid in case.get("bids") or () if bid["bidder"] == party_id}
    entry = result["parties"].get(party_id)
    hidden = _revealing_fields(case, entry, party_id)
    own: OwnPart = {
        "rulebook": result["rulebook"],
        "currency": result["currency"],
        "lots": {lot_id: _lot(lot, party_id, bids, hidden) for lot_id, lot in result["lots"].items()},
        "void": _pick(result["void"], bids),
        "non_bidders": [party for party in result["non_bidders"] if party == party_id],
        "parties": {party_id: _party(entry, hidden)} if entry else {},
        "charges": _pick(result["charges"], [party_id]),
        "steps": [_step(step, party_id) for step in result["steps"] if party_id in step["payers"]],
        "readings": [each for each in result["readings"] if entry and each["key"] in entry["readings"]],
    }
    if "options" in result:
        own["options"] = result["options"]
    return own


def _revealing_fields(case: CaseData, entry: PartyResult | None, party_id: str) -> set[str]:
    """A firm's own figures from which it could work out another firm's prices."""
    rulebook, hidden = rulebook_of(case), set()
    if entry and "follows" in entry and Option.TRANSFER_PASSES_BREACH_ONLY not in rulebook.options:
        hidden |= {"rank_price", "senior_shares", "subordinate_part"}
    if entry and "missed_part" in entry:
        hidden.add("rank_price")  # The lowest bid of any firm may stand in for its own.
    if rulebook.customer_bids_count_for_member and any(
        customer["member"] == party_id for customer in case.get("direct_customers") or ()
    ):
        hidden |= {"rank_price", "bid_prices"}
    return hidden


def _pick(mapping: Mapping[str, _Value], keys: Collection[str]) -> dict[str, _Value]:
    return {key: value for key, value in mapping.items() if key in keys}


def _party(entry: PartyResult, hidden: Collection[str]) -> OwnPartyResult:
    own: OwnPartyResult = {
        "non_bidder": entry["non_bidder"],
        "missed_lots": entry["missed_lots"],
        "winner": entry["winner"],
        "readings": entry["readings"],
    }
    for flag in ("in_breach", "ranked", "partly_first"):
        if flag in entry:
            own[flag] = entry[flag]
    for figure in ("rank_price", "subordinate_part", "subordinate_amount", "missed_part"):
        if figure in entry and figure not in hidden:
            own[figure] = entry[figure]
    if "follows" in entry:
        own["transferred"] = True
    return own


def _lot(lot: LotResult, party_id: str, bids: Collection[str], hidden: Collection[str]) -> OwnLotResult:
    own: OwnLotResult = {
        "outcome": lot["outcome"],
        "currency": lot["currency"],
        "price": lot["price"],
        "sold": lot["sold"],
        "requirements": {},
        "bid_prices": {},
        "allocations": _pick(lot["allocations"], bids),
        "payments": _pick(lot["payments"], bids),
    }
    if "thresholds" in lot:
        own["thresholds"] = lot["thresholds"]
    for name in ("requirements", "next_requirements", "standings", "bid_prices", "senior_shares"):
        if name in lot:
            own[name] = _pick(lot[name], [] if name in hidden else [party_id])
    return own


def _step(step: StepResult, party_id: str) -> OwnStepResult:
    (amounts,) = step["payers"][party_id].values()
    return {
        "key": step["key"],
        "label": step["label"],
        "kind": step["kind"],
        "state": step["state"],
        "available": amounts["available"],
        "charged": amounts["charged"],
        "payers": _pick(step["payers"], [party_id]),
    }
