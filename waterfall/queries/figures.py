"""A source's figures, set out as the rows that one person's page shows."""

from collections import Counter
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import cached_property

from auctions.rules.values import Json
from auctions.wording import ACCOUNTS
from dmsite import money
from waterfall import rules
from waterfall.queries.outcomes import Outcome
from waterfall.queries.payers import Payer, exact, payers_of
from waterfall.queries.sources import Source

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


@dataclass(frozen=True)
class Figures:
    source: Source
    outcome: Outcome

    @cached_property
    def layers(self) -> list[Json]:
        before = (
            {row["key"]: row["used"] for row in rules.layers(self.source.before)}
            if self.source.before
            else {}
        )
        return [
            row
            | {
                "change": before and money.difference(row["used"], before[row["key"]]),
                "is_used": bool(Decimal(row["used"])),
            }
            for row in rules.layers(self.outcome.result)
            if row["runs_out_at"]
        ]

    @cached_property
    def summary(self) -> Json:
        result, before = self.outcome.result, self.source.before
        theirs = [row for row in self.layers if row["key"] in _MEMBERS_LAYERS]
        reached = [step for step in result["steps"] if step["state"] != "untouched"]
        loss = Decimal(result["loss"])
        return {
            "loss": loss,
            "gain": money.negated(loss) if loss < 0 else None,
            "loss_change": before and money.difference(loss, before["loss"]),
            "members": money.total(row["used"] for row in theirs),
            "members_change": before and money.total(row["change"] for row in theirs),
            "reached": reached[-1] if reached else None,
            "uncovered": Decimal(result["uncovered"]),
            "outcomes": dict(Counter(lot["outcome"] for lot in result["lots"].values())),
        }

    @cached_property
    def unsold(self) -> Json | None:
        source = self.source
        if not source.marks:
            return None
        unsold = rules.unsold_at_mark(source.case, source.result, source.marks)
        before = source.before and rules.unsold_at_mark(source.case, source.before, source.marks)
        known = before and not before["unmarked"] and not unsold["unmarked"]
        return unsold | {
            "change": before and known and money.difference(unsold["marked_loss"], before["marked_loss"])
        }

    @cached_property
    def hints(self) -> list[Json]:
        """The most telling kinds first."""
        source = self.source
        found = rules.hints(source.case, source.result, source.marks) if source.marks else []
        return [
            asdict(hint) | {"bid": hint.bid and self.outcome.shown_id(hint.bid), "label": _HINTS[hint.kind]}
            for hint in sorted(found, key=lambda hint: list(_HINTS).index(hint.kind))
        ]

    @cached_property
    def lots(self) -> list[Json]:
        return [self._lot(lot) for lot in self.outcome.case["lots"]]

    def _lot(self, lot: Json) -> Json:
        code, before = lot["id"], self.source.before
        entry: Json = self.outcome.result["lots"][code]
        earlier = before["lots"][code] if before else entry
        return entry | {
            "id": code,
            "name": lot.get("name", ""),
            "fill": lot.get("fill", "100"),
            "is_failed": lot.get("decision") == "fail",
            "accepts_outside": lot.get("accept_outside_limits", False),
            "sold": Decimal(entry["sold"]),
            "price": exact(entry["price"]),
            "converted_payment": Decimal(entry["converted_payment"]),
            "mark": self.source.marks.get(code),
            "unsold": self.unsold and self.unsold["lots"].get(code),
            "has_changed": any(entry[name] != earlier[name] for name in ("price", "sold", "outcome")),
            "old_price": earlier["price"] if earlier["price"] != entry["price"] else None,
        }

    def lot(self, code: str | None) -> Json:
        """That lot, or else the first."""
        return next((lot for lot in self.lots if lot["id"] == code), self.lots[0])

    def ranked(self, code: str) -> list[Json]:
        case = self.outcome.case
        bids = [bid for bid in case["bids"] if bid["lot"] == code]
        return replace(self.outcome, case=case | {"bids": bids}).books[code]

    def book(self, code: str) -> list[Json]:
        flags = {hint["bid"]: hint["label"] for hint in self.hints}
        return [
            bid_row(row)
            | {
                "rank": rank,
                "name": self.outcome.names.get(row["bidder"], ""),
                "flag": flags.get(row["id"], ""),
            }
            for rank, row in enumerate(self.ranked(code), 1)
        ]

    def parties(self, code: str) -> list[Json]:
        """Everyone's requirement on one lot, and how it stands there."""
        lot, parties = self.outcome.result["lots"][code], self.outcome.result["parties"]
        return [
            {
                "id": party,
                "name": name,
                "requirement": Decimal(lot["requirements"].get(party, 0)),
                "missed": code in parties[party]["missed_lots"],
                "bid_price": exact(lot["bid_prices"].get(party)),
                "standing": "non-bidder"
                if parties[party]["non_bidder"]
                else lot.get("standings", {}).get(party),
                "next": exact(lot.get("next_requirements", {}).get(party)),
            }
            for party, name in sorted(self.outcome.names.items(), key=lambda pair: pair[1])
        ]

    @cached_property
    def payers(self) -> list[Payer]:
        return payers_of(self.outcome, self.source.before)

    @property
    def steps(self) -> list[Json]:
        names = self.outcome.names
        return [
            step | {"number": number, "who": [names[payer] for payer in step["payers"] if payer in names]}
            for number, step in enumerate(self.outcome.result["steps"], 1)
        ]

    def curve(self, code: str) -> Json:
        curve = rules.loss_by_fill(self.source.case, code, self.source.marks)
        # Where the house's fund comes among the members', the loss that uses it up can give away one fund.
        return curve | {
            "layers": [row for row in curve["layers"] if self.outcome.named or row["key"] != "house_fund"]
        }


def bid_row(row: Json) -> Json:
    """A row of a ranked book, with numbers that sort and a short status."""
    label, tone = _STATUSES.get(row["status"], ("Void", "bad"))
    numbers = {name: Decimal(row[name]) for name in ("size", "price", "allocation", "payment")}
    account = "" if row["account"] == "house" else ACCOUNTS.get(row["account"], "")
    return row | numbers | {"label": label, "tone": tone, "account": account}
