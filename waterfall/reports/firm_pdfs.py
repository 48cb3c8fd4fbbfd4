"""A firm's own statement and trade confirmation, from its own part of the result and its own awards."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.text import capfirst

from auctions.models import Party
from auctions.notices.documents import render_auction_pdf
from auctions.rules.case_format import CaseData
from auctions.rules.contracts import term_headings
from auctions.rules.wording import format_price
from dmsite import money
from dmsite.db import clock
from dmsite.documents import pdf
from dmsite.sheets.writing import CellValue, Table
from waterfall.ledger.payers import RESOURCE_LABELS
from waterfall.models import Award
from waterfall.reports import exports, tables
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.waterfall_pdf import INTERPRETATIONS_NOTE, PRICE_SIGN_NOTE
from waterfall.results.notice_texts import account_label, ledger_lines
from waterfall.results.queries.contracts import (
    Contract,
    awarded_contracts,
    contracts_by_lot,
    quantity_heading,
)
from waterfall.results.queries.payers import decimal_or_none
from waterfall.rules import explain_charge, own_part, ranked_book
from waterfall.rules.result_format import OwnPart

MAX_CONTRACTS_PER_AWARD, MAX_CONTRACTS = 200, 2000
_MAX_TERMS_WIDTH = 62
_Blocks = Iterator[pdf.Block]


def statement_pdf(release: ReleaseData, party: Party) -> bytes:
    case, result = release.statement.case, release.statement.result
    own = own_part(case, result, party.code)
    explanation = explain_charge(case, result, party.code, own=True)
    blocks = [
        *_charge(release, party, own),
        *_lots(own, party),
        *_bids(case, own, party),
        pdf.heading("How your charge came about"),
        pdf.numbered(
            f"{step.text} [{step.paragraph}]" if step.paragraph else step.text for step in explanation
        ),
        pdf.footnote("The numbers in square brackets are paragraphs of the auction terms."),
    ]
    if interpretations := release.interpretations(own):
        blocks += [
            pdf.heading("Interpretations applied to your firm"),
            pdf.small_print(INTERPRETATIONS_NOTE),
            pdf.bullets(interpretations),
        ]
    return _render_firm_pdf(release, party, release.versioned_title("Statement of result"), blocks)


def confirmation_pdf(release: ReleaseData, party: Party) -> bytes:
    awards = exports.awards_of(release, party)
    opening = "The clearing house has accepted these bids, and the contracts below are formed at the clearing price."
    if release.auction.default.is_drill:
        opening = (
            "In a real auction, the clearing house would have accepted these bids, "
            "and the contracts below would be formed."
        )
    if any(award.bidder_id != party.pk for award in awards):
        opening += " They include what you clear for your direct customers."
    blocks = [pdf.lead(opening)]
    limit = max(min(MAX_CONTRACTS_PER_AWARD, MAX_CONTRACTS // len(awards)), 1)
    contracts = contracts_by_lot(award.lot for award in awards)
    for award in awards:
        blocks += [
            pdf.heading(release.lot_title(award.lot.code)),
            pdf.labelled_values(_terms(release, award)),
        ]
        blocks += _contracts(contracts[award.lot], award, limit)
    return _render_firm_pdf(release, party, "Trade confirmation", blocks)


def _render_firm_pdf(release: ReleaseData, party: Party, title: str, blocks: list[pdf.Block]) -> bytes:
    row = release.row
    address = [
        ("For", party.name),
        ("Participant's id", party.code),
        ("Auction terms", release.auction.rulebook.name),
        ("Released", clock.format_time(row.released_at)),
    ]
    record = (
        f"The release is entry {row.log_number:,} of the clearing house's audit log, "
        f"with the hash\n{release.log_hash}"
    )
    return render_auction_pdf(
        release.auction,
        title,
        readers=f"Confidential. For {party.name} alone.",
        at=row.released_at,
        blocks=[pdf.labelled_values(address), *blocks, pdf.footnote(record)],
    )


def _charge(release: ReleaseData, party: Party, own: OwnPart) -> _Blocks:
    currency, charges = own["currency"], own["charges"].get(party.code, {})
    charged = money.total(charges.values())
    sentences = [
        f"Your firm is charged {money.format_money(charged, currency)}."
        if charged
        else "Nothing is charged to your firm."
    ]
    if own["non_bidders"]:
        sentences.append("It is a non-bidder in this auction, for the reason given below.")
    if any(lot["allocations"] for lot in own["lots"].values()):
        sentences.append(
            "It is a winner: your trade confirmation has the contracts and the payment, which is separate from any charge."
        )
    yield pdf.lead(" ".join(sentences))
    if lines := ledger_lines(party.code, release.effect, currency):
        yield pdf.callout("\n".join(lines))
    if release.earlier:
        yield from _differences(release, party, currency)
    rows: list[list[CellValue]] = [
        [
            step["label"],
            RESOURCE_LABELS[resource],
            tables.STEP_STATES[step["state"]],
            Decimal(step["available"]),
            Decimal(step["charged"]),
        ]
        for step in own["steps"]
        for resource in step["payers"][party.code]
    ]
    if rows:
        headings = [
            "Step of the waterfall",
            "Your resource",
            "The step is",
            f"Available ({currency})",
            f"Charged ({currency})",
        ]
        yield pdf.data_table(
            Table("", headings, rows), total=["Total", None, None, None, release.amount(charged)]
        )


def _differences(release: ReleaseData, party: Party, currency: str) -> _Blocks:
    assert release.earlier is not None
    changes = release.differences[party.code]["resources"] if party.code in release.differences else {}
    lines = [
        f"{RESOURCE_LABELS[resource]}: {money.format_money(Decimal(change).copy_abs(), currency)} "
        f"{'more is charged' if Decimal(change) > 0 else 'is returned'}. "
        f"The earlier charge was {money.format_money(release.earlier.charge(party.code, resource), currency)}."
        for resource, change in changes.items()
    ]
    earlier = clock.format_time(release.earlier.row.released_at)
    opening = f"A later cost or gain has changed the loss, so this restates your statement of {earlier}."
    yield pdf.callout("\n".join([opening, *(lines or ["Your charge has not changed."])]))


def _lots(own: OwnPart, party: Party) -> _Blocks:
    code, missed = party.code, own["parties"][party.code]["missed_lots"]
    rows = [
        [
            lot_id,
            tables.OUTCOME_LABELS[lot["outcome"]],
            Decimal(money.format_plain(lot["sold"])),
            lot["currency"],
            decimal_or_none(lot["price"]),
            decimal_or_none(lot["requirements"].get(code)),
            decimal_or_none(lot["bid_prices"].get(code)),
            "Fell short" if lot_id in missed else lot.get("standings", {}).get(code, "").capitalize(),
        ]
        for lot_id, lot in own["lots"].items()
    ]
    headings = [
        "Lot",
        "Outcome",
        "Sold (%)",
        "Bids in",
        "Clearing price (for 100%)",
        "Your requirement (%)",
        "Your bid price (for 100%)",
        "Your standing",
    ]
    yield pdf.heading("The lots")
    yield pdf.small_print(
        f"{PRICE_SIGN_NOTE} Your requirement is the part of the lot for which you had to bid."
    )
    yield pdf.data_table(Table("", headings, rows))


def _bids(case: CaseData, own: OwnPart, party: Party) -> _Blocks:
    """A bid outside a secret limit is shown as not winning, so as not to reveal the limit."""
    bids = [bid for bid in case["bids"] if bid["bidder"] == party.code]
    excluded = {bid["id"]: "excluded" for bid in bids if bid.get("ruling") == "excluded"}
    rows: list[list[CellValue]] = [
        [
            row["id"],
            code,
            tables.account_label(row),
            row["all_or_nothing"],
            *(Decimal(row[name]) for name in ("size", "price", "allocation", "payment")),
            tables.status_label(row),
        ]
        for code, book in ranked_book(case | {"bids": bids}, own, left_out=excluded).items()
        for row in book
    ]
    headings = [
        "Bid",
        "Lot",
        "Account",
        "All or nothing",
        "Size (%)",
        "Price (for 100%)",
        "Allocated (%)",
        "You pay",
        "Result",
    ]
    yield pdf.heading("Your bids")
    if rows:
        yield pdf.small_print("Amounts are in each lot's currency. You receive a negative payment.")
    yield (
        pdf.data_table(Table("", headings, rows))
        if rows
        else pdf.paragraph("Your firm had no bid in force at the close.")
    )


def _terms(release: ReleaseData, award: Award) -> list[tuple[str, str]]:
    lot, result = award.lot, release.statement.result
    day = exports.trade_date(release, lot)
    margin = (
        award.extra_margin
        and f"About {money.format_money(award.extra_margin, result['currency'])}. This is only an indication."
    )
    return [
        ("Allocation", exports.allocation_reference(release, award)),
        ("Trade date", f"{day.day} {day:%b %Y}"),
        ("Clearing member", award.booked_to.name),
        ("Account", account_label(award)),
        ("Winning bids", ", ".join(award.bid_ids)),
        ("Share of the lot", money.format_percent(award.share)),
        ("Clearing price for 100%", format_price(release.statement.clearing_price(lot.code), lot.currency)),
        ("Payment", f"The clearing member {money.format_payment(award.payment, lot.currency)}."),
        ("Additional margin to expect", margin or ""),
    ]


def _contracts(contracts: list[Contract], award: Award, limit: int) -> _Blocks:
    parts = list(awarded_contracts(award, contracts))
    if not parts:
        if contracts:
            yield pdf.footnote("This share comes to no whole contract.")
        return
    shown = [contract for contract, _ in parts[:limit]]
    terms = term_headings(contract.terms for contract in shown)
    # More terms than fit across the page share one column.
    widths = (max(len(heading), *(len(each.terms.get(heading, "")) for each in shown)) for heading in terms)
    is_wide = sum(width + 2 for width in widths) > _MAX_TERMS_WIDTH
    rows: list[list[CellValue]] = [
        [
            each.contract,
            each.description,
            *_term_cells(each, terms, as_one=is_wide),
            each.currency,
            capfirst(each.side),
            abs(quantity),
        ]
        for each, quantity in parts[:limit]
    ]
    headings = ["Contract", "Description", *(["Terms"] if is_wide else terms)]
    yield pdf.data_table(Table("", [*headings, "Currency", "Position", quantity_heading(shown)], rows))
    if len(parts) > limit:
        yield pdf.footnote(
            f"These are the first {limit:,} of {len(parts):,}. "
            "Your result page in the portal has them all, as CSV and XLSX."
        )


def _term_cells(contract: Contract, headings: list[str], *, as_one: bool) -> list[str]:
    if as_one:
        return ["; ".join(f"{heading}: {text}" for heading, text in contract.terms.items())]
    return [contract.terms.get(heading, "") for heading in headings]
