"""A result's figures as table rows, limited to what one user may see."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import TypedDict

from auctions.labels import ACCOUNT_LABELS
from auctions.rules.case_format import CaseLot
from dmsite import money
from waterfall import rules
from waterfall.results.queries.payers import Payer, decimal_or_none, payers_of
from waterfall.results.queries.sources import ResultSource
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules.book import BookRow
from waterfall.rules.fills import LossCurve
from waterfall.rules.marks import Marks, UnsoldLot
from waterfall.rules.result_format import LotStatus, StepResult, StepState, ThresholdPrices

_MEMBERS_LAYERS = ("member_funds", "assessments")
_STATUSES = {
    "won": ("Won", "good"),
    "part": ("Won in part", "good"),
    "lost": ("Won nothing", ""),
    "withdrawn": ("Lot withdrawn", ""),
    "excluded": ("Excluded", "bad"),
    "invalidated": ("Invalidated", "bad"),
    "below_reserve": ("Below the reserve", "warning"),
    "above_maximum": ("Above the maximum", "warning"),
    "set_aside": ("Set aside", "warning"),
}
_HINTS = {
    "wrong_sign": "Wrong sign?",
    "costly_tail": "Costly tail",
    "thin_book": "Thin book",
    "dominant_winner": "One large winner",
    "outlier": "Far off",
}


# Below, a `change` is from the result that this one is compared with, and None if there is none.


@dataclass(frozen=True, slots=True, kw_only=True)
class LayerRow:
    key: str
    label: str
    available: Decimal
    used: Decimal
    left: Decimal
    change: Decimal | None

    @property
    def is_used(self) -> bool:
        return bool(self.used)


@dataclass(frozen=True, slots=True, kw_only=True)
class ResultSummary:
    loss: Decimal
    gain: Decimal | None
    loss_change: Decimal | None
    members: Decimal
    members_change: Decimal | None
    reached: StepResult | None
    """The last step that the loss reaches."""
    uncovered: Decimal
    outcomes: dict[LotStatus, int]


@dataclass(frozen=True, slots=True, kw_only=True)
class UnsoldSummary:
    lots: dict[str, UnsoldLot]
    marked_loss: Decimal
    unmarked: list[str]
    change: Decimal | None


@dataclass(frozen=True, slots=True, kw_only=True)
class HintRow:
    lot: str
    bid: str | None
    label: str
    text: str
    fill: str


@dataclass(frozen=True, slots=True, kw_only=True)
class LotRow:
    id: str
    name: str
    currency: str
    outcome: LotStatus
    failure: str
    fill: str
    is_failed: bool
    """Whether the clearing house decided to fail it."""
    accepts_outside: bool
    sold: Decimal
    price: Decimal | None
    payment: Decimal
    converted_payment: Decimal
    thresholds: ThresholdPrices | None
    mark: Decimal | None
    unsold: UnsoldLot | None
    unsold_as_bid: UnsoldLot | None
    has_changed: bool
    old_price: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class PartyRow:
    id: str
    name: str
    requirement: Decimal
    missed: bool
    bid_price: Decimal | None
    standing: str | None
    next: Decimal | None
    """Its requirement in a second auction."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StepRow:
    number: int
    label: str
    state: StepState
    available: Decimal
    used: Decimal
    who: list[str]


class BidRow(TypedDict):
    """A row of a ranked book, with numbers that sort and a short status."""

    id: str
    size: Decimal
    price: Decimal
    cash: str
    all_or_nothing: bool
    account: str
    customer: str
    margin_account: str
    cumulative: str
    allocation: Decimal
    payment: Decimal
    status: str
    status_text: str
    label: str
    tone: str


class RankedBidRow(BidRow):
    rank: int
    name: str
    flag: str


@dataclass(frozen=True)
class ResultTables:
    source: ResultSource
    outcome: VisibleResult

    @cached_property
    def layers(self) -> list[LayerRow]:
        before = self.source.before
        used_before = {row["key"]: row["used"] for row in rules.summarize_layers(before)} if before else {}
        return [
            LayerRow(
                key=row["key"],
                label=row["label"],
                available=Decimal(row["available"]),
                used=Decimal(row["used"]),
                left=Decimal(row["left"]),
                change=money.difference(row["used"], used_before[row["key"]]) if before else None,
            )
            for row in rules.summarize_layers(self.outcome.result)
            if row["runs_out_at"]
        ]

    @cached_property
    def summary(self) -> ResultSummary:
        result, before = self.outcome.result, self.source.before
        of_members = [row for row in self.layers if row.key in _MEMBERS_LAYERS]
        reached = [step for step in result["steps"] if step["state"] != "untouched"]
        loss = Decimal(result["loss"])
        return ResultSummary(
            loss=loss,
            gain=money.negated(loss) if loss < 0 else None,
            loss_change=money.difference(loss, before["loss"]) if before else None,
            members=money.total(row.used for row in of_members),
            members_change=money.total(row.change for row in of_members if row.change) if before else None,
            reached=reached[-1] if reached else None,
            uncovered=Decimal(result["uncovered"]),
            outcomes=dict(Counter(lot["outcome"] for lot in result["lots"].values())),
        )

    @cached_property
    def unsold(self) -> UnsoldSummary | None:
        return self._unsold_at(self.source.marks, self.source.marks)

    @cached_property
    def just_bid(self) -> Marks:
        """From the bids that this user may see."""
        marks = self.source.marks
        return rules.prices_just_bid(self.outcome.case, self.outcome.result, marks) if marks else {}

    @cached_property
    def unsold_as_bid(self) -> UnsoldSummary | None:
        """Like `unsold`, at the prices just bid in place of the marks. It is compared with nothing."""
        return self._unsold_at(self.just_bid, None)

    def _unsold_at(self, prices: Marks, prices_before: Marks | None) -> UnsoldSummary | None:
        source = self.source
        if not prices:
            return None
        unsold, change = rules.unsold_at_mark(source.case, source.result, prices), None
        if source.before and prices_before:
            before = rules.unsold_at_mark(source.case, source.before, prices_before)
            if not before["unmarked"] and not unsold["unmarked"]:
                change = money.difference(unsold["marked_loss"], before["marked_loss"])
        return UnsoldSummary(
            lots=unsold["lots"],
            marked_loss=Decimal(unsold["marked_loss"]),
            unmarked=unsold["unmarked"],
            change=change,
        )

    @cached_property
    def hints(self) -> list[HintRow]:
        """The most important kinds first."""
        found = self.source.hints()
        return [
            HintRow(
                lot=hint.lot,
                bid=hint.bid and self.outcome.visible_bid_id(hint.bid),
                label=_HINTS[hint.kind],
                text=hint.text,
                fill=hint.fill,
            )
            for hint in sorted(found, key=lambda hint: list(_HINTS).index(hint.kind))
        ]

    @cached_property
    def lots(self) -> list[LotRow]:
        return [self._lot(lot) for lot in self.outcome.case["lots"]]

    def _lot(self, lot: CaseLot) -> LotRow:
        code, before = lot["id"], self.source.before
        entry = self.outcome.result["lots"][code]
        earlier = before["lots"][code] if before else entry
        return LotRow(
            id=code,
            name=lot.get("name", ""),
            currency=entry["currency"],
            outcome=entry["outcome"],
            failure=entry.get("failure", ""),
            fill=lot.get("fill", "100"),
            is_failed=lot.get("decision") == "fail",
            accepts_outside=lot.get("accept_outside_limits", False),
            sold=Decimal(entry["sold"]),
            price=decimal_or_none(entry["price"]),
            payment=Decimal(entry["payment"]),
            converted_payment=Decimal(entry["converted_payment"]),
            thresholds=entry.get("thresholds"),
            mark=self.source.marks.get(code),
            unsold=self.unsold.lots.get(code) if self.unsold else None,
            unsold_as_bid=self.unsold_as_bid.lots.get(code) if self.unsold_as_bid else None,
            has_changed=any(entry[name] != earlier[name] for name in ("price", "sold", "outcome")),
            old_price=earlier["price"] if earlier["price"] != entry["price"] else None,
        )

    def lot(self, code: str | None) -> LotRow:
        """That lot, or else the first."""
        return next((lot for lot in self.lots if lot.id == code), self.lots[0])

    def ranked(self, code: str) -> list[BookRow]:
        case = self.outcome.case
        bids = [bid for bid in case["bids"] if bid["lot"] == code]
        return replace(self.outcome, case=case | {"bids": bids}).books[code]

    def book(self, code: str) -> list[RankedBidRow]:
        flags = {hint.bid: hint.label for hint in self.hints}
        return [
            {
                **bid_row(row),
                "rank": rank,
                "name": self.outcome.names.get(row["bidder"], ""),
                "flag": flags.get(row["id"], ""),
            }
            for rank, row in enumerate(self.ranked(code), 1)
        ]

    def parties(self, code: str) -> list[PartyRow]:
        """Everyone's requirement and standing on one lot."""
        lot, parties = self.outcome.result["lots"][code], self.outcome.result["parties"]
        return [
            PartyRow(
                id=party,
                name=name,
                requirement=Decimal(lot["requirements"].get(party, 0)),
                missed=code in parties[party]["missed_lots"],
                bid_price=decimal_or_none(lot["bid_prices"].get(party)),
                standing="non-bidder"
                if parties[party]["non_bidder"]
                else lot.get("standings", {}).get(party),
                next=decimal_or_none(lot.get("next_requirements", {}).get(party)),
            )
            for party, name in sorted(self.outcome.names.items(), key=lambda pair: pair[1])
        ]

    @cached_property
    def payers(self) -> list[Payer]:
        return payers_of(self.outcome, self.source.before)

    @property
    def steps(self) -> list[StepRow]:
        names = self.outcome.names
        return [
            StepRow(
                number=number,
                label=step["label"],
                state=step["state"],
                available=Decimal(step["available"]),
                used=Decimal(step["used"]),
                who=[names[payer] for payer in step["payers"] if payer in names],
            )
            for number, step in enumerate(self.outcome.result["steps"], 1)
        ]

    def curve(self, code: str) -> LossCurve:
        curve = self.source.curve(code)
        # The loss that uses up the clearing house's fund can reveal the fund of a member charged before it.
        return curve | {
            "layers": [
                row for row in curve["layers"] if self.outcome.shows_bidders or row["key"] != "house_fund"
            ]
        }


def bid_row(row: BookRow) -> BidRow:
    label, tone = _STATUSES.get(row["status"], ("Void", "bad"))
    return {
        "id": row["id"],
        "size": Decimal(row["size"]),
        "price": Decimal(row["price"]),
        "cash": row["cash"],
        "all_or_nothing": row["all_or_nothing"],
        "account": "" if row["account"] == "house" else ACCOUNT_LABELS.get(row["account"], ""),
        "customer": row["customer"],
        "margin_account": row["margin_account"],
        "cumulative": row["cumulative"],
        "allocation": Decimal(row["allocation"]),
        "payment": Decimal(row["payment"]),
        "status": row["status"],
        "status_text": row["status_text"],
        "label": label,
        "tone": tone,
    }
