"""Page one of the waterfall report, and the first sheet of its workbook."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from dmsite import money
from dmsite.db import clock
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.tables import OUTCOME_LABELS
from waterfall.results.queries.returns import ledger_sentences
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules import loss_by_payer_group
from waterfall.rules.result_format import LotStatus, ResultData

COMMITTEE_EDITION_NOTE = (
    "This is the committee's edition. While any of the default is unsold, it leaves out the secret price limits, "
    "any bid outside them, and all that could identify a bidder, such as members' charges and most reasons."
)


def key_figures(result: ResultData) -> list[tuple[str, Decimal]]:
    loss, by_group = Decimal(result["loss"]), loss_by_payer_group(result)
    figures: dict[str, Decimal | str] = {
        "Gain" if loss < 0 else "Loss": loss.copy_abs(),
        "Defaulter pays": by_group["defaulter"],
        "Clearing house pays": by_group["house"],
        "Members pay": by_group["members"],
    }
    if Decimal(result["uncovered"]):
        figures["Uncovered"] = result["uncovered"]
    return [(f"{label} ({result['currency']})", Decimal(amount)) for label, amount in figures.items()]


def summary_sentences(outcome: VisibleResult) -> list[str]:
    """What was sold, what it cost, and how far the loss reaches."""
    return [_sold(outcome.result), _loss(outcome.result), " ".join(_coverage_sentences(outcome))]


def restatement_note(release: ReleaseData) -> str:
    if not release.earlier:
        return ""
    before, now = (
        money.format_money(each.result["loss"], each.result["currency"])
        for each in (release.earlier, release.statement)
    )
    return (
        f"This restates the statement of {clock.format_time(release.earlier.row.released_at)}. A later cost or gain "
        f"has changed the loss from {before} to {now}. The contracts and the order of charges stand."
    )


def scope_note(release: ReleaseData) -> str:
    """What the figures leave out, where this auction is not the whole default."""
    is_whole = all(lot["outcome"] == "cleared" for lot in release.statement.result["lots"].values())
    unsold = (
        "What this auction did not sell stays with the clearing house, "
        "and any loss on it is not in these figures."
    )
    later = "The resources are what the default's earlier auctions left."
    ledger = ledger_sentences(release.effect, release.auction.default.currency)
    if not ledger:
        later = "The loss is this auction's alone, and the resources are what the default's earlier auctions left."
    return " ".join(
        filter(None, ["" if is_whole else unsold, later if release.has_earlier_release else "", *ledger])
    )


def _sold(result: ResultData) -> str:
    counts = Counter(lot["outcome"] for lot in result["lots"].values())
    total = counts.total()
    if len(counts) == 1:
        (only,) = counts
        lots = "The lot" if total == 1 else "Both lots" if total == 2 else f"All {total:,} lots"
        return f"{lots} {_verb(only, total)}."
    *first, last = (
        f"{counts[name]:,} {_verb(name, counts[name])}" for name in OUTCOME_LABELS if counts[name]
    )
    return f"Of {total:,} lots, {', '.join(first)} and {last}."


def _verb(outcome: LotStatus, count: int) -> str:
    return (
        "failed"
        if outcome == "failed"
        else f"{'was' if count == 1 else 'were'} {OUTCOME_LABELS[outcome].lower()}"
    )


def winners_payment(result: ResultData) -> Decimal:
    return money.total(lot["converted_payment"] for lot in result["lots"].values())


def _loss(result: ResultData) -> str:
    currency, paid = result["currency"], winners_payment(result)

    def signed(amount: str) -> str:
        kind = "gain" if Decimal(amount) < 0 else "loss"
        return f"a {kind} of {money.format_money(Decimal(amount).copy_abs(), currency)}"

    winners = "Nothing is paid for the lots."
    if paid:
        winners = (
            f"The winners {money.format_payment(paid, currency, pays='pay', receives='receive')} in all."
        )
    other = (
        f"With {signed(result['other_losses'])} outside the auction, that"
        if Decimal(result["other_losses"])
        else "That"
    )
    return f"{winners} {other} makes {signed(result['loss']) if Decimal(result['loss']) else 'no loss'}."


def _coverage_sentences(outcome: VisibleResult) -> Iterator[str]:
    result = outcome.result
    reached = [step for step in result["steps"] if step["state"] != "untouched"]
    if Decimal(result["uncovered"]):
        yield f"Every resource is used up, and {money.format_money(result['uncovered'], result['currency'])} is uncovered."
    elif not reached:
        yield "Nothing is charged to anyone."
    elif not Decimal(loss_by_payer_group(result)["members"]):
        yield "The loss is covered in full, and no surviving member is charged."
    elif any(step["kind"] == "assessment" for step in reached):
        yield "The loss is covered in full, but only by calling assessments: further money from members."
    else:
        yield "The loss is covered in full. It reaches the members' guaranty fund contributions, but no assessment is called."
    if charged := len(result["charges"].keys() & outcome.names.keys()):
        yield f"It falls on {charged:,} of the {len(outcome.names):,} firms in the auction."
    if count := len(result["non_bidders"]):
        yield f"{count:,} {'firm is a non-bidder' if count == 1 else 'firms are non-bidders'}."
