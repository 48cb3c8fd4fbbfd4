"""Works out a large case's figures, and stores them for its pages."""

from collections.abc import Callable, Collection
from dataclasses import astuple
from functools import partial

from auctions.case import DecisionChoice
from auctions.models import Auction
from auctions.rules.case_format import CaseData
from dmsite.db import clock
from dmsite.records import canonical
from waterfall.cases import CaseInputs
from waterfall.desk.actions import record_clearing
from waterfall.models import StoredFigures
from waterfall.results.queries.sources import lot_marks
from waterfall.results.queries.stored_figures import DecidedCase, Part, part_key, what_if_request
from waterfall.rules import loss_curves, prices_just_bid, replay, review_hints
from waterfall.rules.ledger.writer import write_event
from waterfall.rules.marks import Marks
from waterfall.rules.option_effects import option_effects
from waterfall.rules.settled import settling_once
from waterfall.tasks.progress import Progress


@settling_once()
def store_what_if(
    inputs: CaseInputs,
    choices: Collection[DecisionChoice],
    progress: Progress,
    *,
    records_clearing: bool = False,
) -> None:
    """With `records_clearing`, the managers are called to the desk as soon as it can be shown."""
    auction, marks = inputs.ledger.auction, lot_marks(inputs.ledger.auction)
    progress.step("Opening the bids", 5)
    case = inputs.decided(choices)
    digest = canonical.digest(case)
    _store_result(auction, case, digest, marks, progress)
    decided: DecidedCase = {
        "digest": digest,
        "other_losses": case["other_losses"],
        "event": write_event(inputs.ledger.event(case), case["currency"]),
    }
    _store(auction, what_if_request(inputs.digest, choices).key, marks, Part.CASE, lambda: decided)
    if records_clearing:
        record_clearing(auction, case, digest)
    _store_comparisons(auction, case, digest, marks, progress)


@settling_once()
def store_proposed(auction: Auction, case: CaseData, digest: str, progress: Progress) -> None:
    marks = lot_marks(auction)
    _store_result(auction, case, digest, marks, progress)
    _store_comparisons(auction, case, digest, marks, progress)


def store_released(auction: Auction, case: CaseData, digest: str, progress: Progress) -> None:
    """A released result is stored already, and has no hints or curves."""
    _store_comparisons(auction, case, digest, {}, progress)


def _store_result(auction: Auction, case: CaseData, digest: str, marks: Marks, progress: Progress) -> None:
    store = partial(_store, auction, digest, marks)
    progress.step("Clearing the lots and sharing the loss", 15)
    store(Part.RESULT, lambda: replay(case))
    progress.step("Looking for bids to review", Part.RESULT)
    store(Part.HINTS, lambda: [astuple(hint) for hint in review_hints(case, replay(case), marks)])


def _store_comparisons(
    auction: Auction, case: CaseData, digest: str, marks: Marks, progress: Progress
) -> None:
    store = partial(_store, auction, digest, marks)
    if marks:
        progress.step("Working out the loss at every fill", Part.CASE)
        store(
            Part.CURVES, lambda: loss_curves(case, marks, just_bid=prices_just_bid(case, replay(case), marks))
        )
    progress.step("Comparing the options", Part.CURVES)
    store(Part.OPTIONS, lambda: [astuple(effect) for effect in option_effects(case)])


def _store(auction: Auction, digest: str, marks: Marks, part: Part, work: Callable[[], object]) -> None:
    key = part_key(part, digest, marks)
    if not auction.stored_figures.filter(key=key).exists():
        row = StoredFigures(auction=auction, key=key, at=clock.now())
        row.encrypt_content(auction, work())
        StoredFigures.objects.bulk_create([row], ignore_conflicts=True)
