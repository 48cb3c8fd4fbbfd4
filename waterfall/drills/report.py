"""A drill's closing report: how each firm did, and how long each of the clearing house's steps took."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from auctions.models import Auction, Party, Submission
from dmsite import money
from dmsite.models import AuditEntry
from dmsite.records import audit
from dmsite.sheets.writing import CellValue, Table
from waterfall.cases import Statement, latest_statement
from waterfall.models import Clearing, Robot

_SECOND = timedelta(seconds=1)


@dataclass(frozen=True, slots=True)
class RefusedSubmission:
    code: str
    name: str
    at: datetime
    by: str
    why: str


@dataclass(frozen=True, slots=True)
class FirmPerformance:
    code: str
    name: str
    played_by: str
    took_part: bool
    short_on: list[str]
    first_after: int | None
    """Seconds from the opening to its first accepted submission."""
    last_after: int | None
    submissions: int
    refused: int
    charged: Decimal | None


@dataclass(frozen=True, slots=True)
class PhaseTiming:
    name: str
    began: datetime
    ended: datetime

    @property
    def seconds(self) -> int:
        return (self.ended - self.began) // _SECOND


@dataclass(frozen=True, slots=True)
class DrillReport:
    currency: str
    firms: list[FirmPerformance]
    refusals: list[RefusedSubmission]
    steps: list[PhaseTiming]
    loss: str | None
    to_release: int | None
    """Seconds from the close."""
    allowed: int

    @property
    def took_part(self) -> int:
        return sum(firm.took_part for firm in self.firms)

    @property
    def short(self) -> int:
        return sum(bool(firm.short_on) for firm in self.firms)


def build_report(auction: Auction) -> DrillReport:
    statement, parties = latest_statement(auction), list(auction.parties.filter(is_admitted=True))
    refusals, steps = _refusals(auction), _phase_timings(auction)
    first = auction.results.defer("sealed").first()
    return DrillReport(
        currency=auction.default.currency,
        firms=_firms(auction, parties, refusals, statement),
        refusals=refusals,
        steps=steps,
        loss=statement.result["loss"] if statement else None,
        to_release=(first.released_at - auction.window[1]) // _SECOND if first else None,
        allowed=auction.rulebook.notify_winners_within // _SECOND,
    )


def _refusals(auction: Auction) -> list[RefusedSubmission]:
    names = dict(auction.parties.values_list("code", "name"))
    entries = AuditEntry.objects.filter(subject=audit.subject_key(auction), action="submission.refused")
    return [
        RefusedSubmission(
            details["party"],
            names[details["party"]],
            entry.at,
            entry.actor.rpartition(" <")[0],
            details["why"],
        )
        for entry in entries
        if (details := json.loads(entry.details))
    ]


def _firms(
    auction: Auction, parties: list[Party], refusals: list[RefusedSubmission], statement: Statement | None
) -> list[FirmPerformance]:
    sent: dict[int, list[Submission]] = defaultdict(list)
    for each in Submission.objects.filter(party__auction=auction).select_related("by").defer("sealed"):
        sent[each.party_id].append(each)
    robots = {robot.party_id: robot for robot in Robot.objects.filter(party__auction=auction)}
    refused = Counter(refusal.code for refusal in refusals)
    lines = []
    for party in parties:
        own = sent[party.pk]
        after = [(each.received_at - auction.window[0]) // _SECOND for each in own]
        charges = statement.result["charges"].get(party.code, {}) if statement else None
        lines.append(
            FirmPerformance(
                code=party.code,
                name=party.name,
                played_by=_played_by(own, robots.get(party.pk)),
                took_part=bool(own and own[-1].bid_count),
                short_on=party.short_on,
                first_after=min(after, default=None),
                last_after=max(after, default=None),
                submissions=len(own),
                refused=refused[party.code],
                charged=None if charges is None else money.total(charges.values()),
            )
        )
    return lines


def _played_by(submissions: list[Submission], robot: Robot | None) -> str:
    senders = [each.by for each in submissions if not (robot and each.by_id == robot.user_id)]
    people = dict.fromkeys("The case, or its token" if sender.drill else sender.name for sender in senders)
    return ", ".join(people) or (f"A robot ({robot.habit})" if robot else "Nobody")


def _phase_timings(auction: Auction) -> list[PhaseTiming]:
    """Each phase starts when the previous one that was reached ended."""
    drafted = AuditEntry.objects.filter(subject=audit.subject_key(auction), action="auction.drafted")
    clearing = Clearing.objects.filter(auction=auction).first()
    result = auction.results.select_related("proposal").defer("sealed", "proposal__sealed").first()
    ends = {
        "": auction.default.declared_at if auction.number == 1 else drafted.get().at,
        "Preparing and announcing": auction.announced_at,
        "Notice before the opening": auction.opens_at,
        "Bidding": auction.closes_at,
        "Closing and clearing the lots": clearing and clearing.at,
        "Deciding and proposing": result.proposal.asked_at if result else auction.proposed_at,
        "The second manager's release": result and result.released_at,
    }
    reached = [(name, moment) for name, moment in ends.items() if moment]
    return [PhaseTiming(name, began, ended) for (_, began), (name, ended) in pairwise(reached)]


def report_tables(report: DrillReport) -> dict[str, Table]:
    headings = [
        "Id", "Firm", "Played by", "Took part", "Short on lots", "Seconds to first submission",
        "Seconds to last submission", "Submissions", "Refused", f"Would be charged ({report.currency})",
    ]  # fmt: skip
    return {
        "firms": Table("Drill firms", headings, [_row(firm) for firm in report.firms]),
        "refusals": Table(
            "Drill refusals",
            ["Id", "Firm", "Time", "Sent by", "Why"],
            [(each.code, each.name, each.at, each.by, each.why) for each in report.refusals],
        ),
        "steps": Table(
            "Drill steps",
            ["Step", "Began", "Ended", "Seconds"],
            [(step.name, step.began, step.ended, step.seconds) for step in report.steps],
        ),
    }


def _row(firm: FirmPerformance) -> list[CellValue]:
    who: list[CellValue] = [firm.code, firm.name, firm.played_by, firm.took_part, ", ".join(firm.short_on)]
    return [*who, firm.first_after, firm.last_after, firm.submissions, firm.refused, firm.charged]
