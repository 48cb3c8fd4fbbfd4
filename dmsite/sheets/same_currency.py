"""Catches amounts that must share a currency and do not, when nobody has said which it is."""

from dataclasses import dataclass, field

from dmsite.currency_signs import currencies_for_sign
from dmsite.sheets.columns import Record


@dataclass
class SameCurrencyCheck:
    _seen: dict[str, tuple[str, int]] = field(default_factory=dict)

    def check(self, record: Record, signs: dict[str, str], *, within: str = "") -> None:
        """`signs` are the record's currencies by column, and `within` names the rows that must agree."""
        for column, sign in signs.items():
            first, row = self._seen.setdefault(within, (sign, record.number))
            if not currencies_for_sign(first) & currencies_for_sign(sign):
                record.refuse(column, f"This is in {sign}, but row {row} has {first}. They must be the same.")
            elif currencies_for_sign(sign) < currencies_for_sign(first):
                self._seen[within] = sign, record.number
