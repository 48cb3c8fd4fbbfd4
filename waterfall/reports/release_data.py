"""One released statement, with the auction's records as of its release."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet

from auctions.models import Auction, Cost, Party
from dmsite import money
from dmsite.models import AuditEntry
from dmsite.records import audit
from dmsite.sheets.writing import Table
from waterfall.cases import Statement, decrypt_statement
from waterfall.ledger.effects import LedgerEffect, effect_of_result
from waterfall.ledger.queries import payer_names
from waterfall.models import Award, Result
from waterfall.rules import INTERPRETATIONS, charge_differences
from waterfall.rules.option_effects import OptionEffect, option_effects
from waterfall.rules.result_format import OwnPart, ResultData
from waterfall.rules.summaries import ChargeDifference


@dataclass(frozen=True)
class ReleaseData:
    """Nothing is decrypted until it is needed, and then only once for a batch of documents."""

    row: Result

    @property
    def auction(self) -> Auction:
        return self.row.auction

    @cached_property
    def statement(self) -> Statement:
        return decrypt_statement(self.row)

    @cached_property
    def earlier(self) -> Statement | None:
        """The statement that this one restates."""
        row = self.auction.results.filter(version=self.row.version - 1).first()
        return decrypt_statement(row) if row else None

    @cached_property
    def differences(self) -> dict[str, ChargeDifference]:
        """The change in each charge since the earlier statement. With none, every charge is new."""
        return charge_differences(self.earlier.result if self.earlier else None, self.statement.result)

    @cached_property
    def effect(self) -> LedgerEffect | None:
        """None for a restatement, whose differences say it all."""
        return effect_of_result(self.row) if self.row.version == 1 else None

    @cached_property
    def _payer_names(self) -> dict[str, str]:
        return payer_names(self.auction.default)

    @cached_property
    def option_effects(self) -> list[OptionEffect]:
        return option_effects(self.statement.case)

    @cached_property
    def parties(self) -> dict[str, Party]:
        return {party.code: party for party in self.auction.parties.select_related("member")}

    @cached_property
    def entries(self) -> list[AuditEntry]:
        """The auction's audit entries, up to this release."""
        subject = audit.subject_key(self.auction)
        return list(AuditEntry.objects.filter(subject=subject, number__lte=self.row.log_number))

    @cached_property
    def log_hash(self) -> str:
        return AuditEntry.objects.get(number=self.row.log_number).hash

    @property
    def has_earlier_release(self) -> bool:
        """Whether another auction of the default was released before it."""
        earlier = Result.objects.filter(
            auction__default=self.auction.default_id, log_number__lt=self.row.log_number
        )
        return earlier.exclude(auction=self.auction).exists()

    @property
    def reference(self) -> str:
        return f"D{self.auction.default_id}-A{self.auction.number}"

    def versioned_title(self, title: str) -> str:
        return f"{title}, restatement {self.row.version - 1}" if self.row.version > 1 else title

    def name_of(self, payer: str) -> str:
        party = self.parties.get(payer)
        return party.name if party else self._payer_names[payer]

    def lot_title(self, code: str) -> str:
        name = next(lot.get("name") for lot in self.statement.case["lots"] if lot["id"] == code)
        return f"Lot {code}: {name}" if name else f"Lot {code}"

    def amount(self, value: Decimal | str | None, currency: str = "") -> Decimal | None:
        """With the decimals of its currency, which is the default's unless given."""
        places = money.MINOR_PLACES[currency or self.auction.default.currency]
        return None if value is None else money.rounded(Decimal(value), places)

    def awards(self) -> QuerySet[Award]:
        return Award.objects.filter(lot__auction=self.auction).select_related("lot", "bidder", "booked_to")

    def costs(self) -> QuerySet[Cost]:
        return self.auction.default.costs.filter(charged_in=self.auction, at__lte=self.row.released_at)

    def interpretations(self, view: ResultData | OwnPart) -> list[str]:
        """The texts of the options and interpretations applied in a result, or in a firm's part of it."""
        late = [INTERPRETATIONS["late_costs"]] if self.row.version > 1 else []
        chosen = (
            f"Chosen by the clearing house (paragraph {each['paragraph']}): {each['text']}"
            for each in view.get("options", ())
        )
        return [*chosen, *(each["text"] for each in view["readings"]), *late]

    def with_drill_column(self, table: Table) -> Table:
        """In a drill, add a column that marks every row, so that copied rows are still marked."""
        if not self.auction.default.is_drill:
            return table
        return Table(table.title, ["Drill", *table.headings], [["DRILL", *row] for row in table.rows])
