"""A result cut down to what one firm may know. Fields are copied by name, so a new one starts private."""

from collections.abc import Collection

from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.values import Json

_PUBLIC = ("outcome", "currency", "sold", "price", "thresholds")
_BY_PARTY = ("requirements", "next_requirements", "standings", "bid_prices", "senior_shares")
_BY_BID = ("allocations", "payments")
_OF_PARTY = (
    "non_bidder", "missed_lots", "winner", "in_breach", "readings", "ranked", "rank_price",
    "subordinate_part", "subordinate_amount",
)  # fmt: skip


def own_part(case: Json, result: Json, party_id: str) -> Json:
    bids = {bid["id"] for bid in case.get("bids") or () if bid["bidder"] == party_id}
    entry = result["parties"].get(party_id, {})
    hidden = _made_from_others_bids(case, entry, party_id)
    own_entry = _only(entry, [name for name in _OF_PARTY if name not in hidden])
    if "follows" in entry:
        own_entry["transferred"] = True
    return {
        "rulebook": result["rulebook"],
        "currency": result["currency"],
        "lots": {lot_id: _lot(lot, party_id, bids, hidden) for lot_id, lot in result["lots"].items()},
        "void": _only(result["void"], bids),
        "non_bidders": [party for party in result["non_bidders"] if party == party_id],
        "parties": {party_id: own_entry} if entry else {},
        "charges": _only(result["charges"], [party_id]),
        "steps": [_step(step, party_id) for step in result["steps"] if party_id in step["payers"]],
        "readings": [each for each in result["readings"] if each["key"] in entry.get("readings", ())],
    }


def _made_from_others_bids(case: Json, entry: Json, party_id: str) -> set[str]:
    """A firm's own figures from which it could work out its affiliate's or its customers' prices."""
    hidden = {"rank_price", "senior_shares", "subordinate_part"} if "follows" in entry else set()
    if RULEBOOKS[case["rulebook"]].customer_bids_count_for_member and any(
        customer["member"] == party_id for customer in case.get("direct_customers") or ()
    ):
        hidden |= {"rank_price", "bid_prices"}
    return hidden


def _only(mapping: Json, keys: Collection[str]) -> Json:
    return {key: value for key, value in mapping.items() if key in keys}


def _lot(lot: Json, party_id: str, bids: Collection[str], hidden: Collection[str]) -> Json:
    by_party = {
        name: _only(lot[name], [] if name in hidden else [party_id]) for name in _BY_PARTY if name in lot
    }
    return _only(lot, _PUBLIC) | by_party | {name: _only(lot[name], bids) for name in _BY_BID}


def _step(step: Json, party_id: str) -> Json:
    (own,) = step["payers"][party_id].values()
    payers = _only(step["payers"], [party_id])
    return _only(step, ("key", "label", "kind", "state")) | _only(own, own) | {"payers": payers}
