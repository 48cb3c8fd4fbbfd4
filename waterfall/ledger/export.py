"""A ledger as the file that `dms replay` takes (docs/ledger.md). It opens the book of every auction in it."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.text import capfirst

from auctions.models import Auction
from auctions.rules.case_format import CaseData
from dmsite import money
from waterfall.cases import decrypt_statement
from waterfall.ledger import events, store
from waterfall.models import Ledger
from waterfall.rules.ledger.events import Release, Resource, Statement
from waterfall.rules.ledger.writer import JsonObject, write_event, write_ledger

_KNOWN_TO_THE_LEDGER = ("fund_used", "assessment_used")


def export(row: Ledger) -> JsonObject:
    """A replay works out every movement again, except those of releases from before the ledger."""
    written = [exported_event(each) for each in store.load_stored(row).postings]
    return write_ledger(row.currency, written, title=capfirst(str(row)))


def export_as_of_today(row: Ledger) -> JsonObject:
    """With the changes to the register and the declarations that the next posting will record."""
    loaded = store.load(row)
    written = [exported_event(each) for each in loaded.postings]
    written += [write_event(event, row.currency) for event in loaded.unposted]
    return write_ledger(row.currency, written, title=capfirst(str(row)))


def exported_auctions(row: Ledger) -> Iterator[Auction]:
    """Those whose bids the export holds, so that the caller can log that their books were opened."""
    yield from Auction.objects.filter(
        results__ledger_entry__ledger=row.pk, results__ledger_entry__type="auction"
    )


def exported_event(posted: store.Posted) -> JsonObject:
    entry, event = posted.entry, posted.event
    if entry.type != store.RELEASED_BEFORE:
        if isinstance(event, Release) and entry.result:
            return _auction(posted, event, decrypt_statement(entry.result).case)
        if isinstance(event, Statement):
            event = replace(event, given=None)
    return write_event(event, entry.ledger.currency)


def _auction(posted: store.Posted, event: Release, case: CaseData) -> JsonObject:
    currency, source = case["currency"], posted.entry.decrypt_content()["source"]
    written = write_event(replace(event, costs=event.costs[: source["costs"]], given=None), currency)

    def deposit(customer: str) -> str:
        size = event.order.sizes.get(Resource(customer, "deposit"), 0)
        return money.format_plain(events.from_units(size, currency))

    weights = source["weights"]
    return {
        "type": "auction",
        **{name: written[name] for name in ("date", "id", "default", "follows", "costs") if name in written},
        **{name: value for name, value in case.items() if name in ("options", "bids")},
        "members": [
            {name: value for name, value in member.items() if name not in _KNOWN_TO_THE_LEDGER}
            for member in case["members"]
        ],
        "direct_customers": [
            {**each, "deposit": deposit(each["id"])}
            if Resource(each["id"], "deposit") in event.order.sizes
            else each
            for each in case["direct_customers"]
        ],
        "lots": [{**lot, "accounts": weights[lot["id"]]} if weights else lot for lot in case["lots"]],
    }
