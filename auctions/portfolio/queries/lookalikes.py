"""Each lot's rows that a bidder cannot tell apart, although a private column does."""

import json
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import TextField
from django.db.models.functions import Cast

from auctions.models import Lot, Position
from auctions.portfolio.queries.positions import TERMS_TEXT
from auctions.rules.contracts import contract_key, contract_label
from auctions.rules.lookalikes import Lookalikes, lookalikes_digest, lookalikes_in
from dmsite.db.fields import texts_from_json


def lookalikes_by_lot(lots: Iterable[Lot]) -> dict[Lot, list[Lookalikes]]:
    by_pk = {lot.pk: lot for lot in lots}
    rows = Position.objects.filter(lot__in=list(by_pk)).values_list(
        "lot", "contract", "currency", "description", TERMS_TEXT, Cast("extras", TextField())
    )
    # Most contracts have one row, so nothing is decoded until a second one turns up.
    by_name: dict[tuple[int, str, str, str], list[tuple[str, str]]] = defaultdict(list)
    for lot, contract, currency, description, terms, extras in rows.iterator(chunk_size=5000):
        by_name[lot, contract, currency, description].append((terms, extras))
    found: dict[Lot, list[Lookalikes]] = {lot: [] for lot in by_pk.values()}
    for (lot, contract, currency, _), texts in by_name.items():
        if len({extras for _, extras in texts}) > 1:
            found[by_pk[lot]] += _in_one_name(contract, currency, texts)
    return found


def is_reviewed(lot: Lot, found: list[Lookalikes]) -> bool:
    return not found or lot.reviewed_lookalikes == lookalikes_digest(found)


def differing_columns(found: Iterable[Lookalikes]) -> list[str]:
    return sorted({heading for one in found for heading in one.differences})


def _in_one_name(contract: str, currency: str, texts: list[tuple[str, str]]) -> list[Lookalikes]:
    series: dict[str, tuple[str, list[str]]] = {}
    for stored, extras in texts:
        terms = texts_from_json(stored or "{}")
        key = contract_key(contract, currency, terms).terms
        series.setdefault(key, (stored, []))[1].append(extras)
    found = (
        lookalikes_in(contract_label(contract, texts_from_json(stored or "{}")), map(json.loads, private))
        for stored, private in series.values()
        if len(private) > 1
    )
    return [one for one in found if one]
