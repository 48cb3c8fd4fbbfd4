"""A case and its result, as one person at the house may see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import PermissionDenied
from django.utils.crypto import salted_hmac

from auctions.case import Case
from auctions.models import Default
from auctions.rules.values import DEFAULTER, HOUSE, Json
from members.models import User
from waterfall.queries.defaults import sees_names
from waterfall.rules import layers, ranked_book

LIMITS = ("reserve_price", "maximum_price")
_OUTSIDE_LIMITS = ("below_reserve", "above_maximum")
_OF_CASE = ("format", "rulebook", "currency", "title", "defaulter", "resources", "other_losses")
_OF_CASE_LOT = ("id", "name", "currency", "fx", "margin", "group", "juniorization", "decision", "fill")
_OF_BID = ("lot", "size", "price", "cash", "all_or_nothing")
_OF_RESULT = ("rulebook", "currency", "other_losses", "loss", "uncovered", "readings")
_OF_LOT = ("outcome", "currency", "price", "sold", "payment", "converted_payment", "weight", "thresholds")
_POOLED = {"member_funds": ("members", "fund"), "assessments": ("members", "assessment")}


@dataclass(frozen=True)
class Outcome:
    case: Case
    result: Json
    named: bool
    aliases: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Unless `named`: from the real id of each bid that is shown, to the id that it has here."""

    @cached_property
    def books(self) -> dict[str, list[Json]]:
        """Each lot's `ranked_book`."""
        books = ranked_book(self.case, self.result)
        if self.named:
            return books
        return {lot: [row | {"account": ""} for row in rows] for lot, rows in books.items()}

    @cached_property
    def names(self) -> dict[str, str]:
        parties = [*self.case["members"], *self.case.get("direct_customers", ())]
        return {party["id"]: party.get("name") or party["id"] for party in parties}

    def limits(self, lot_id: str) -> dict[str, str]:
        return next(_only(lot, LIMITS) for lot in self.case["lots"] if lot["id"] == lot_id)

    def shown_id(self, bid_id: str) -> str | None:
        return bid_id if self.named else self.aliases.get(bid_id)


def outcome_for(user: User, default: Default, case: Case, result: Json) -> Outcome:
    """The one cut for pages, charts and reports. It is whole while `sees_names` holds.

    Otherwise the case and the result keep their shape, but hold no party and no price limit:
    - A bid has a meaningless id, an empty `bidder` and no account. One outside the limits is not there at
      all, because its status, or a gap in the running total, would show where a limit lies.
    - Every map by party is empty, and `charges` has only the house and the defaulter.
    - `steps` has one step for each layer, with all the members pooled as the payer "members".
    Fields are copied by name, so a new one starts hidden. Free text (reasons, notes, descriptions of costs)
    is not in a case: show it only if `named`.
    """
    if not user.is_house:
        raise PermissionDenied("A firm sees only its own part of a result.")
    return Outcome(case, result, named=True) if sees_names(user, default) else nameless(case, result)


def nameless(case: Case, result: Json) -> Outcome:
    left_out = {bid: why for lot in result["lots"].values() for bid, why in lot["left_out"].items()}
    bids = [bid for bid in case["bids"] if left_out.get(bid["id"]) not in _OUTSIDE_LIMITS]
    aliases = {bid["id"]: alias_of(case, bid["id"]) for bid in bids}
    shown = [{"id": aliases[bid["id"]], "bidder": ""} | _only(bid, _OF_BID) for bid in bids]
    cut_case = _only(case, _OF_CASE) | {
        "members": [],
        "direct_customers": [],
        "lots": [_only(lot, _OF_CASE_LOT) for lot in case["lots"]],
        "bids": sorted(shown, key=lambda bid: bid["id"]),
    }
    cut_result = _only(result, _OF_RESULT) | {
        "lots": {lot_id: _lot(lot, aliases) for lot_id, lot in result["lots"].items()},
        "void": _renamed(result["void"], aliases),
        "non_bidders": [],
        "parties": {},
        "charges": _only(result["charges"], (DEFAULTER, HOUSE)),
        "steps": [_step(layer) for layer in layers(result) if layer["runs_out_at"]],
    }
    return Outcome(cut_case, cut_result, named=False, aliases=aliases)


def alias_of(case: Case, bid_id: str) -> str:
    """The same at every look, and different in every auction."""
    return salted_hmac("bid alias", f"{case.get('title')}\n{bid_id}", algorithm="sha256").hexdigest()[:12]


def _lot(lot: Json, aliases: Mapping[str, str]) -> Json:
    cut: Json = _only(lot, _OF_LOT) | {"requirements": {}, "bid_prices": {}}
    cut |= {name: _renamed(lot[name], aliases) for name in ("allocations", "payments", "left_out")}
    if lot.get("failure_reason") == "decision":
        return cut | _only(lot, ("failure_reason", "failure"))
    if "failure" in lot:
        return cut | {"failure_reason": "not_sold", "failure": "The bids did not allow the lot to be sold."}
    return cut


def _step(layer: Json) -> Json:
    payer, resource = _POOLED.get(layer["key"]) or layer["key"].split("_")
    left, used = Decimal(layer["left"]), Decimal(layer["used"])
    return _only(layer, ("key", "label", "available", "used")) | {
        "kind": resource if payer == "members" else payer,
        "state": "used_up" if not left else "part_used" if used else "untouched",
        "payers": {payer: {resource: {"available": layer["available"], "charged": layer["used"]}}},
    }


def _only(source: Json, names: tuple[str, ...]) -> Json:
    return {name: source[name] for name in names if name in source}


def _renamed(by_bid: Json, aliases: Mapping[str, str]) -> Json:
    """Sorted, because the order of the real ids would hint at the bidders."""
    return dict(sorted((aliases[bid], value) for bid, value in by_bid.items() if bid in aliases))
