"""A large case's figures, as a task has stored them. Asking for any that are missing raises `NotReady`."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from typing import Any, TypedDict

from auctions.case import DecisionChoice
from auctions.models import Auction
from auctions.rules.options import Option
from dmsite.records import canonical
from waterfall.models import Task
from waterfall.rules import Hint
from waterfall.rules.fills import LossCurve
from waterfall.rules.marks import Marks
from waterfall.rules.option_effects import ChargeChange, OptionEffect
from waterfall.rules.result_format import ResultData
from waterfall.tasks.progress import NotReady, TaskArguments, TaskRequest


class Part(IntEnum):
    """In the order in which a task stores them, each with the percent that it has then reached."""

    RESULT = 50
    HINTS = 55
    CASE = 60
    CURVES = 80
    OPTIONS = 100


class DecidedCase(TypedDict):
    """What is known of a what-if's case only once its lots are cleared."""

    digest: str
    other_losses: str
    event: dict[str, object]
    """The ledger's event that would release it."""


def part_key(part: Part, digest: str, marks: Marks) -> str:
    """`digest` is the case's, or for `Part.CASE` the key of its what-if."""
    return canonical.digest([part.name, digest, marks if part in (Part.HINTS, Part.CURVES) else None])


def what_if_request(inputs_digest: str, choices: Iterable[DecisionChoice]) -> TaskRequest:
    rows = [list(choice) for choice in sorted(choices)]
    return TaskRequest(Task.Kind.FIGURES, canonical.digest([inputs_digest, rows]), {"choices": rows})


def case_request(digest: str, source: TaskArguments) -> TaskRequest:
    """For a proposal or a released result."""
    return TaskRequest(Task.Kind.FIGURES, digest, source)


def decided_case_figures(auction: Auction, request: TaskRequest) -> DecidedCase:
    found: DecidedCase = _load(auction, request, Part.CASE, request.key, {})
    return found


@dataclass(frozen=True, slots=True)
class CaseFigures:
    auction: Auction
    request: TaskRequest
    digest: str
    marks: Marks

    def result(self) -> ResultData:
        found: ResultData = self._part(Part.RESULT)
        return found

    def hints(self) -> list[Hint]:
        return [Hint(*row) for row in self._part(Part.HINTS)]

    def curve(self, lot: str) -> LossCurve:
        found: LossCurve = self._part(Part.CURVES)[lot]
        return found

    def option_effects(self) -> list[OptionEffect]:
        return [
            OptionEffect(Option(option), is_chosen, paragraph, _changes(changes), _changes(pooled))
            for option, is_chosen, paragraph, changes, pooled in self._part(Part.OPTIONS)
        ]

    def _part(self, part: Part) -> Any:
        return _load(self.auction, self.request, part, self.digest, self.marks)


def _changes(rows: Iterable[list[str]]) -> list[ChargeChange]:
    return [ChargeChange(payer, Decimal(charged), Decimal(otherwise)) for payer, charged, otherwise in rows]


def _load(auction: Auction, request: TaskRequest, part: Part, digest: str, marks: Marks) -> Any:
    row = auction.stored_figures.filter(key=part_key(part, digest, marks)).first()
    if row is None:
        raise NotReady(auction.pk, request, percent=max(part, Part.CASE).value)
    return row.decrypt_content(auction)
