"""A case and its result, as one person at the clearing house may see them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Final

from django.core.exceptions import PermissionDenied
from django.utils.crypto import salted_hmac

from auctions.models import Default
from auctions.rules.case_format import CaseBid, CaseData, CaseLot, parties_in
from auctions.rules.values import DEFAULTER, HOUSE
from members.models import User
from waterfall import recent
from waterfall.ledger.queries import can_see_bidders
from waterfall.rules import ranked_book, summarize_layers
from waterfall.rules.book import BookRow
from waterfall.rules.result_format import LotResult, ResultData, StepResult
from waterfall.rules.summaries import Layer

PRICE_LIMITS: Final = ("reserve_price", "maximum_price")
_OUTSIDE_LIMITS = ("below_reserve", "above_maximum")
_POOLED = {"member_funds": ("members", "fund"), "assessments": ("members", "assessment")}


@dataclass(frozen=True)
class VisibleResult:
    case: CaseData
    result: ResultData
    shows_bidders: bool
    aliases: Mapping[str, str] = field(default_factory=dict, repr=False)
    """If bidders are hidden: the alias of each bid that is shown, by its real id."""

    @cached_property
    def books(self) -> dict[str, list[BookRow]]:
        """Each lot's `ranked_book`."""
        books = ranked_book(self.case, self.result)
        if self.shows_bidders:
            return books
        return {lot: [row | {"account": ""} for row in rows] for lot, rows in books.items()}

    @cached_property
    def names(self) -> dict[str, str]:
        return {party["id"]: party.get("name") or party["id"] for party in parties_in(self.case)}

    def limits(self, lot_id: str) -> dict[str, str]:
        lot = next(lot for lot in self.case["lots"] if lot["id"] == lot_id)
        return {name: lot[name] for name in PRICE_LIMITS if name in lot}

    def visible_bid_id(self, bid_id: str) -> str | None:
        return bid_id if self.shows_bidders else self.aliases.get(bid_id)


def visible_result(
    user: User, default: Default, case: CaseData, result: ResultData, *, large_digest: str = ""
) -> VisibleResult:
    """What pages, charts and reports may show this user: everything, if `can_see_bidders` is true.

    Otherwise the case and the result keep their shape, but hold no party and no price limit:
    - A bid has a meaningless id, an empty `bidder` and no account. One outside the limits is not there at
      all, because its status, or a gap in the running total, would show where a limit lies.
    - Every map by party is empty, and `charges` has only the clearing house and the defaulter.
    - `steps` has one step for each layer, with all the members pooled as the payer "members".
    Fields are copied by name, so a new one starts hidden. Free text (reasons, notes, descriptions of costs)
    is not in a case: show it only if `shows_bidders`.

    With `large_digest`, the digest of a large case, requests share one anonymized copy.
    """
    if not user.is_house:
        raise PermissionDenied("A firm sees only its own part of a result.")
    if can_see_bidders(user, default):
        return VisibleResult(case, result, shows_bidders=True)
    if large_digest:
        return recent.anonymized.get(large_digest, lambda: anonymize(case, result))
    return anonymize(case, result)


def anonymize(case: CaseData, result: ResultData) -> VisibleResult:
    left_out = {bid: why for lot in result["lots"].values() for bid, why in lot["left_out"].items()}
    bids = [bid for bid in case["bids"] if left_out.get(bid["id"]) not in _OUTSIDE_LIMITS]
    aliases = dict(bid_aliases(case, (bid["id"] for bid in bids)))
    redacted_case: CaseData = {
        "format": case["format"],
        "rulebook": case["rulebook"],
        "currency": case["currency"],
        "title": case.get("title", ""),
        "defaulter": case.get("defaulter", {}),
        "resources": case.get("resources", {}),
        "other_losses": case.get("other_losses", "0"),
        "members": [],
        "direct_customers": [],
        "lots": [_redacted_terms(lot) for lot in case["lots"]],
        "bids": sorted((_redacted_bid(bid, aliases[bid["id"]]) for bid in bids), key=lambda bid: bid["id"]),
    }
    redacted_result: ResultData = {
        "rulebook": result["rulebook"],
        "currency": result["currency"],
        "other_losses": result["other_losses"],
        "loss": result["loss"],
        "uncovered": result["uncovered"],
        "readings": result["readings"],
        "lots": {lot_id: _redacted_lot(lot, aliases) for lot_id, lot in result["lots"].items()},
        "void": _with_aliases(result["void"], aliases),
        "non_bidders": [],
        "parties": {},
        "charges": {
            payer: result["charges"][payer] for payer in (DEFAULTER, HOUSE) if payer in result["charges"]
        },
        "steps": [_pooled_step(layer) for layer in summarize_layers(result) if layer["runs_out_at"]],
    }
    if "options" in result:
        redacted_case["options"], redacted_result["options"] = case["options"], result["options"]
    return VisibleResult(redacted_case, redacted_result, shows_bidders=False, aliases=aliases)


def bid_aliases(case: CaseData, bid_ids: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each id with an alias that is the same in every request, and different in every auction."""
    start = salted_hmac("bid alias", f"{case.get('title')}\n", algorithm="sha256")
    for bid_id in bid_ids:
        mac = start.copy()
        mac.update(bid_id.encode())
        yield bid_id, mac.hexdigest()[:12]


def _redacted_terms(lot: CaseLot) -> CaseLot:
    redacted: CaseLot = {"id": lot["id"]}
    for name in ("name", "currency", "fx", "margin", "group", "fill"):
        if name in lot:
            redacted[name] = lot[name]
    if "juniorization" in lot:
        redacted["juniorization"] = lot["juniorization"]
    if "decision" in lot:
        redacted["decision"] = lot["decision"]
    return redacted


def _redacted_bid(bid: CaseBid, alias: str) -> CaseBid:
    redacted: CaseBid = {"id": alias, "bidder": "", "lot": bid["lot"], "size": bid["size"]}
    for name in ("price", "cash"):
        if name in bid:
            redacted[name] = bid[name]
    if "all_or_nothing" in bid:
        redacted["all_or_nothing"] = bid["all_or_nothing"]
    return redacted


def _redacted_lot(lot: LotResult, aliases: Mapping[str, str]) -> LotResult:
    redacted: LotResult = {
        "outcome": lot["outcome"],
        "currency": lot["currency"],
        "price": lot["price"],
        "sold": lot["sold"],
        "payment": lot["payment"],
        "converted_payment": lot["converted_payment"],
        "requirements": {},
        "bid_prices": {},
        "allocations": _with_aliases(lot["allocations"], aliases),
        "payments": _with_aliases(lot["payments"], aliases),
        "left_out": _with_aliases(lot["left_out"], aliases),
    }
    if "weight" in lot:
        redacted["weight"] = lot["weight"]
    if "thresholds" in lot:
        redacted["thresholds"] = lot["thresholds"]
    if lot.get("failure_reason") == "decision":
        return redacted | {"failure_reason": lot["failure_reason"], "failure": lot["failure"]}
    if "failure" in lot:
        return redacted | {
            "failure_reason": "not_sold",
            "failure": "The bids did not allow the lot to be sold.",
        }
    return redacted


def _pooled_step(layer: Layer) -> StepResult:
    payer, resource = _POOLED.get(layer["key"]) or layer["key"].split("_")
    left, used = Decimal(layer["left"]), Decimal(layer["used"])
    return {
        "key": layer["key"],
        "label": layer["label"],
        "available": layer["available"],
        "used": layer["used"],
        "kind": resource if payer == "members" else payer,
        "state": "used_up" if not left else "part_used" if used else "untouched",
        "payers": {payer: {resource: {"available": layer["available"], "charged": layer["used"]}}},
    }


def _with_aliases(by_bid: Mapping[str, str], aliases: Mapping[str, str]) -> dict[str, str]:
    """Sorted, because the order of the real ids would hint at the bidders."""
    return dict(sorted((aliases[bid], value) for bid, value in by_bid.items() if bid in aliases))
