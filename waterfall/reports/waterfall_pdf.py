"""The waterfall report, as a PDF. It renders a `VisibleResult`, so both editions use the same code."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from auctions.notices.documents import render_auction_pdf
from auctions.rules.wording import format_price, format_share
from dmsite import money
from dmsite.documents import pdf
from dmsite.sheets.writing import Table
from waterfall.reports import history, summary, tables
from waterfall.reports.release_data import ReleaseData
from waterfall.results import charts
from waterfall.results.queries.options import visible_effects
from waterfall.results.queries.payers import payers_of
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules import loss_by_payer_group
from waterfall.rules.result_format import LotResult

MAX_BIDS_PER_LOT, MAX_BIDS = 60, 2000
UNTOUCHED_STEPS_SHOWN = 12
PRICE_SIGN_NOTE = (
    "A price is for 100% of a lot. Above zero the bidder pays the clearing house; "
    "below zero the clearing house pays the bidder."
)
INTERPRETATIONS_NOTE = (
    "Where the terms are silent or can be read in two ways, the system follows a stated interpretation."
)
_IN_WORKBOOK = "The workbook has them all."
_Blocks = Iterator[pdf.Block]


def report_pdf(release: ReleaseData, outcome: VisibleResult) -> bytes:
    sections = (_summary_page, _differences, _lots, _order, _members, _options, _decisions, _record)
    readers = (
        "The clearing house's managers and auditor, and the committee once all is sold"
        if outcome.shows_bidders
        else "The default committee"
    )
    return render_auction_pdf(
        release.auction,
        release.versioned_title("Waterfall report"),
        readers=f"Confidential. {readers}.",
        at=release.row.released_at,
        blocks=[block for section in sections for block in section(release, outcome)],
    )


def _summary_page(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    result = outcome.result
    if release.earlier:
        yield pdf.callout(summary.restatement_note(release))
    yield pdf.lead(" ".join(summary.summary_sentences(outcome)))
    yield pdf.key_figures(summary.key_figures(result))
    if scope := summary.scope_note(release):
        yield pdf.paragraph(scope)
    if (returns := tables.returns_table(release, outcome)).rows:
        yield pdf.heading("What is returned", 2)
        yield pdf.data_table(returns)
    if result["steps"]:
        yield pdf.heading("The waterfall: whose money meets the loss", 2)
        yield pdf.chart(
            charts.waterfall_chart(result), "Each layer of the waterfall, used against available."
        )
        yield pdf.data_table(tables.layer_table(result))
    yield pdf.labelled_values(
        [("Auction terms", release.auction.rulebook.name), *history.signatures(release)]
    )
    if not outcome.shows_bidders:
        yield pdf.footnote(summary.COMMITTEE_EDITION_NOTE)
    yield pdf.page_break()


def _differences(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    if not release.earlier:
        return
    yield pdf.heading("Differences from the earlier statement")
    table = tables.differences_table(release, outcome)
    if table.rows:
        yield pdf.small_print("A positive difference is charged now, and a negative one is returned.")
        yield pdf.data_table(table)
    else:
        yield pdf.paragraph("No charge has changed.")


def _lots(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    result = outcome.result
    yield pdf.heading("The lots")
    yield pdf.small_print(
        f"A lot is a part of the portfolio that is sold as one. All its winners trade at one clearing price. {PRICE_SIGN_NOTE}"
    )
    yield pdf.data_table(
        tables.lots_table(outcome),
        total=["Total", *[None] * 5, release.amount(summary.winners_payment(result))],
    )
    if (costs := tables.costs_table(release, outcome)).rows:
        yield pdf.heading("Losses outside the auction", 2)
        yield pdf.data_table(costs, total=["Total", None, Decimal(result["other_losses"])])
    for code, lot in result["lots"].items():
        yield pdf.heading(release.lot_title(code), 2)
        yield pdf.labelled_values(_lot_facts(outcome, code, lot))
        if outcome.books[code] and lot["outcome"] != "withdrawn":
            yield from _book(outcome, code, lot)


def _lot_facts(outcome: VisibleResult, code: str, lot: LotResult) -> Iterator[tuple[str, str]]:
    currency = lot["currency"]
    terms = next(each for each in outcome.case["lots"] if each["id"] == code)
    sold = f": {money.format_percent(lot['sold'])}" if lot["outcome"] == "partial" else ""
    yield "Outcome", f"{tables.OUTCOME_LABELS[lot['outcome']]}{sold}. {lot.get('failure', '')}"
    if lot["price"] is not None:
        yield "Clearing price", format_price(lot["price"], currency)
    if currency != outcome.result["currency"]:
        yield "Exchange rate", f"1 {currency} is {terms['fx']} {outcome.result['currency']}"
    for name, price in outcome.limits(code).items():
        disregarded = ", disregarded by decision" if terms.get("accept_outside_limits") else ""
        yield name.replace("_", " ").capitalize(), money.format_money(price, currency) + disregarded
    if "weight" in lot and len(outcome.result["lots"]) > 1:
        yield "Weight, by margin", format_share(lot["weight"])
    if terms.get("juniorization") is False:
        yield "Juniorization", "Switched off: every bidder is senior."
    elif "thresholds" in lot:
        senior, subordinate = (
            money.format_money(lot["thresholds"][name], currency) for name in ("senior", "subordinate")
        )
        yield "Senior threshold", f"{senior}. A bidder above it is charged last."
        yield "Subordinate threshold", f"{subordinate}. A bidder below it is charged before other bidders."


def _book(outcome: VisibleResult, code: str, lot: LotResult) -> _Blocks:
    curve = charts.book_chart(lot, outcome.books[code], limits=outcome.limits(code))
    yield pdf.chart(curve, f"The bids on lot {code}, best first.")
    hidden = ["Lot", "Account", "Currency", "Cumulative (%)", *(["Rank"] if outcome.shows_bidders else [])]
    most = min(MAX_BIDS_PER_LOT, MAX_BIDS // len(outcome.books))
    table = tables.book_table(outcome, [code])
    headings = [f"{name} ({lot['currency']})" if name == "Bidder pays" else name for name in table.headings]
    yield pdf.data_table(replace(table, headings=headings), without=hidden, most=most, rest=_IN_WORKBOOK)


def _order(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    yield pdf.heading("The order of charges")
    if not (steps := outcome.result["steps"]):
        yield pdf.paragraph("There are no resources to charge.")
        return
    rule = "Each step is used up before the next is touched, and is shared in proportion among those in it."
    pooled = (
        "The members' steps are pooled here. Their bids decide the order among them, "
        "and where the clearing house's fund comes."
    )
    paragraph = release.auction.rulebook.paragraphs.order
    yield pdf.small_print(
        f"{rule} The order follows paragraph {paragraph} of the terms." if outcome.shows_bidders else pooled
    )
    reached = sum(step["state"] != "untouched" for step in steps)
    rest = f"The loss reaches none of the others. {_IN_WORKBOOK}"
    yield pdf.data_table(tables.steps_table(outcome), most=reached + UNTOUCHED_STEPS_SHOWN, rest=rest)


def _members(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    if not outcome.shows_bidders:
        return
    payers, table = payers_of(outcome), tables.members_table(release, outcome)
    yield pdf.heading("Each member's charge")
    notes = [
        "The largest comes first. A non-bidder fell short of its minimum bid requirement, or broke the terms."
    ]
    if any(payer.rank_price is not None for payer in payers):
        notes.append(
            "A rank price sums up a member's bids: the lower it is, the earlier the member is charged."
        )
    if any(payer.subordinate is not None for payer in payers):
        notes.append("The subordinate part of a fund is what its owner's bids put ahead of the senior parts.")
    if outcome.case["direct_customers"]:
        notes.append("For a Direct Participating Customer, its deposit takes the place of a fund.")
    yield pdf.small_print(" ".join(notes))
    if charged := [payer for payer in payers if payer.charged]:
        yield pdf.chart(charts.payers_chart(charged, outcome.result["currency"]), "The largest charges.")
    total = [None, "Total", *[None] * 6, Decimal(loss_by_payer_group(outcome.result)["members"])]
    assessed = any(payer.assessment for payer in payers)
    without = ["Id", table.headings[5]] if assessed else ["Id", *table.headings[6:8]]
    yield pdf.data_table(table, without=without, total=total)


def _options(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    yield pdf.heading("Options that mattered")
    if not (effects := visible_effects(release.option_effects, outcome)):
        yield pdf.paragraph("No charge would change if any one option had been chosen the other way.")
    for effect in effects:
        yield pdf.heading(f"{effect.title}: {'chosen' if effect.is_chosen else 'not chosen'}", 2)
        yield pdf.small_print(f"The other choice (paragraph {effect.paragraph}): {effect.other_choice}")
        if effect.changes:
            yield pdf.data_table(tables.option_table(effect, outcome.result["currency"]))
        else:
            yield pdf.paragraph("Charges would move between members. Together they would pay the same.")
        if effect.is_long:
            yield pdf.small_print(
                f"These are the largest of {len(effect.changes):,} differences. {_IN_WORKBOOK}"
            )


def _decisions(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    yield from _section(
        "Decisions and their reasons",
        history.decisions_table(release, outcome),
        "The clearing house made no ruling: the result follows from the bids alone."
        if outcome.shows_bidders
        else "There is none to show in this edition.",
    )
    if outcome.shows_bidders and release.row.proposal.note:
        yield pdf.labelled_values([("Note with the proposal", release.row.proposal.note)])
    yield from _section(
        "Consulting the committee",
        history.consultations_table(release, outcome),
        "The committee was not asked for advice.",
    )
    yield from _section(
        "Bids entered by hand",
        history.manual_entries_table(release, outcome),
        "None. Every bid came sealed from its own firm.",
    )


def _section(title: str, table: Table, otherwise: str) -> _Blocks:
    yield pdf.heading(title)
    yield pdf.data_table(table) if table.rows else pdf.paragraph(otherwise)


def _record(release: ReleaseData, outcome: VisibleResult) -> _Blocks:
    yield pdf.heading("Timeline")
    yield pdf.data_table(history.timeline_table(release, outcome))
    yield pdf.heading("Interpretations applied")
    interpretations = release.interpretations(outcome.result)
    yield (
        pdf.small_print(f"{INTERPRETATIONS_NOTE} These apply to this result.")
        if interpretations
        else pdf.paragraph(f"{INTERPRETATIONS_NOTE} None applies to this result.")
    )
    yield pdf.bullets(interpretations)
    yield pdf.heading("The record")
    yield pdf.small_print(
        "The case file holds all that the result depends on, and the command “dms replay” recomputes the result "
        "from it. The audit log's entry for the release holds both SHA-256 digests."
    )
    yield pdf.labelled_values(history.digests(release), fixed_width=True)
