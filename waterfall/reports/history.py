"""How the result came about: the decisions, the advice, the bids entered by hand and the timeline.

Unless the outcome is `named`, no firm is named, and the only free text is what all participants were told.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from auctions.bidding.decision_checks import BID_DECISIONS, PARTY_DECISIONS
from auctions.book import bid_id
from auctions.labels import GROUND_LABELS, TOPIC_LABELS, describe_term
from auctions.models import Decision, LotTerm, ManualEntry, Mistake
from auctions.rules import CommitteeTopic, ExcusalGround
from dmsite import money
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit
from dmsite.sheets.writing import CellValue, Table
from waterfall.reports.release_data import ReleaseData
from waterfall.results.queries.visibility import VisibleResult

_DecisionRow = tuple[datetime, str, str, str]
"""When, what, why and by whom."""

DecisionKind = Decision.Kind
_RULINGS: dict[str, str] = {
    DecisionKind.FILL: "The clearing house decided to sell only {part} of lot {target}.",
    DecisionKind.FAIL: "The clearing house declared lot {target} failed.",
    DecisionKind.OUTSIDE_LIMITS: "The clearing house accepted prices outside its limits on lot {target}.",
    DecisionKind.EXCLUDE: "The clearing house excluded bid {target} from the price and the allocation.",
    DecisionKind.INVALIDATE: "The clearing house invalidated bid {target}.",
    DecisionKind.INVALIDATE_UNSEEN: "The clearing house invalidated, unseen, the bids of {target}.",
    DecisionKind.BREACH: "The clearing house found {target} in breach of the terms.",
}
_PUBLIC_EVENTS = {
    "close.postponed": "The close was postponed to {until}.",
    "close.held": "The close was held, and the bids stayed sealed.",
    "hold.lapsed": "The clock came back to before the close, so the hold ended and bidding went on.",
    "bidding.reopened": "Bidding was reopened for everyone, as {proposed_by} proposed.",
    "close.confirmed": "The clearing house went ahead after the held close, as {proposed_by} proposed.",
    "auction.timed": "Bidding was moved to run from {opens_at} to {closes_at}.",
    "options.chosen": "The options for reading the terms were changed.",
    "lot.changed": "The specifications of lot {lot} were changed.",
    "lot.withdrawn": "Lot {lot} was withdrawn.",
    "contracts.withdrawn": "Contracts were withdrawn from lot {lot}.",
    "contracts.added": "Contracts were added to lot {lot}.",
}
_PRIVATE_EVENTS = {
    "terms.set": "The terms of {party} on {lots}: {terms}.",
    "requirement.lifted": "The requirement of {party} on {lots} was lifted, because of the outage.",
    "excusal.asked": "{party} asked to be excused from lot {lot}. Ground: {ground}.",
    "excusal.granted": "{party} was excused from lot {lot}.",
    "excusal.refused": "{party} was refused excusal from lot {lot}.",
    "requirement.waived": "The requirement of {party} on lot {lot} was waived.",
    "transfer.granted": "{taker} took over the requirements of {giver}.",
    "mistake.withdrawn": "A mistaken bid{bid} of {party} was withdrawn.",
    "mistake.corrected": "A mistaken bid{bid} of {party} was corrected.",
    "mistake.refused": "A bid{bid} that {party} had called a mistake was left to stand.",
    "decision.undone": "This decision was undone: {undone}",
    "proposal.sent_back": "A proposed result was sent back.",
}
_EVENTS = {
    "auction.announced": "The auction was announced.",
    "bidding.opened": "Bidding opened.",
    "bidders.reminded": "Firms that were short of their requirement were reminded.",
    "message.sent": "A message went to all participants.",
    "close.awaits_excusals": "The bids stayed sealed until every request to be excused was answered.",
    "bidding.closed": "Bidding closed.",
    "book.opened": "The sealed bids were opened.",
    "lots.cleared": "The lots were cleared, before any decision on them.",
    "result.proposed": "A result was proposed.",
    "proposal.sent_back": "The proposal was sent back.",
    "result.released": "The result was released, and the winners were notified.",
    "restatement.proposed": "A restatement was proposed.",
    "result.restated": "The restatement was released.",
} | _PUBLIC_EVENTS
_A_FIRM = "a firm"


def decisions_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    found = [*_rulings(release, outcome), *_audited_decisions(release, outcome), *_mistakes(release, outcome)]
    return Table("Decisions", ["When", "What", "Reason", "By"], sorted(found, key=lambda each: each[0]))


def _rulings(release: ReleaseData, outcome: VisibleResult) -> Iterator[_DecisionRow]:
    for row in release.auction.decisions.select_related("by"):
        if what := _ruling(release, outcome, row.kind, row.target, row.value):
            undone = (
                f" (No longer in force from {clock.format_time(row.undone_at)}.)" if row.undone_at else ""
            )
            yield row.at, what + undone, row.reason if outcome.shows_bidders else "", row.by.name


def _ruling(release: ReleaseData, outcome: VisibleResult, kind: str, target: str, value: str = "") -> str:
    """Empty if it would show the committee where a secret limit lies."""
    if kind in PARTY_DECISIONS:
        customer = f" for {value}" if value else ""
        target = release.name_of(target) + customer if outcome.shows_bidders else _A_FIRM
    elif kind in BID_DECISIONS and outcome.shows_bidders:
        bidder = release.parties.get(target.rpartition("-")[0])
        target = f"{target} of {bidder}" if bidder else target
    elif kind in BID_DECISIONS:
        target = outcome.visible_bid_id(target) or ""
    elif kind == DecisionKind.OUTSIDE_LIMITS and not outcome.shows_bidders:
        return ""
    part = money.format_percent(value) if kind == DecisionKind.FILL and value else "part"
    return _RULINGS[kind].format(target=target, part=part) if target else ""


def _audited_decisions(release: ReleaseData, outcome: VisibleResult) -> Iterator[_DecisionRow]:
    for entry in release.entries:
        is_public = entry.action in _PUBLIC_EVENTS and _is_announced(release, entry)
        if not (is_public or entry.action in _PRIVATE_EVENTS):
            continue
        details = json.loads(entry.details)
        words = _format_arguments(release, outcome, details)
        if words.get("undone") == "":
            continue
        what = (_PUBLIC_EVENTS | _PRIVATE_EVENTS)[entry.action].format_map(words)
        what = what.replace(_A_FIRM, _A_FIRM.capitalize(), 1) if what.startswith(_A_FIRM) else what
        what += (
            " After the close, that is exceptional under these terms." if details.get("exceptional") else ""
        )
        by_firm = entry.action in ("excusal.asked", "transfer.granted")
        reason = details.get("reason", "") if outcome.shows_bidders or is_public else ""
        yield entry.at, what, reason, "" if by_firm and not outcome.shows_bidders else actor_name(entry)


def _is_announced(release: ReleaseData, entry: AuditEntry) -> bool:
    """Whether the entry came after the announcement. Earlier changes are only edits to a draft."""
    return release.auction.announced_at is not None and entry.at >= release.auction.announced_at


def _format_arguments(
    release: ReleaseData, outcome: VisibleResult, details: Mapping[str, Any]
) -> dict[str, object]:
    words = dict(details)
    for name in details.keys() & {"party", "giver", "taker"}:
        party = release.parties.get(details[name])
        words[name] = _A_FIRM if not outcome.shows_bidders else party.name if party else details[name]
    for name in details.keys() & {"until", "opens_at", "closes_at"}:
        words[name] = clock.format_time(datetime.fromisoformat(details[name]))
    if "bid" in details:
        words["bid"] = f" ({details['bid']})" if outcome.shows_bidders else ""
    if "ground" in details:
        words["ground"] = (
            GROUND_LABELS[ExcusalGround(details["ground"])].lower() if outcome.shows_bidders else "not shown"
        )
    if "barred" in details:
        terms = {name: details[name] for name in ("excused", "barred", "may_bid_small", "requirement")}
        words["terms"] = describe_term(LotTerm(**terms)) if outcome.shows_bidders else "changed"
    if "lots" in details:
        words["lots"] = ", ".join(f"lot {code}" for code in details["lots"])
    if "target" in details:
        words["undone"] = _ruling(release, outcome, details["kind"], details["target"])
    return words


def _mistakes(release: ReleaseData, outcome: VisibleResult) -> Iterator[_DecisionRow]:
    reports = Mistake.objects.filter(submission__party__auction=release.auction)
    for each in reports.select_related("submission__party", "asked_by") if outcome.shows_bidders else ():
        party = each.submission.party
        what = f"{party} reported that bid {bid_id(party, each.bid_number)} was a mistake."
        yield each.asked_at, what, each.decrypt_content(release.auction)["explanation"], each.asked_by.name


def actor_name(entry: AuditEntry) -> str:
    return "The system" if entry.actor == audit.SYSTEM else entry.actor.rpartition(" <")[0] or entry.actor


def consultations_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    def said(opening: str, words: str) -> str:
        return f"{opening} {words}".strip() if outcome.shows_bidders else opening

    rows: list[list[CellValue]] = []
    asked = release.auction.consultations.filter(asked_at__lte=release.row.released_at)
    for each in asked.select_related("asked_by").prefetch_related("advice__by"):
        topic = TOPIC_LABELS[CommitteeTopic(each.topic)].capitalize()
        opening = "It was not practicable to ask." if each.not_practicable else "The committee was asked."
        rows.append(
            [each.asked_at, topic, said(opening, each.not_practicable or each.question), each.asked_by.name]
        )
        rows += [
            [advice.at, topic, said(f"{advice.get_stance_display()}.", advice.text), advice.by.name]
            for advice in each.advice.all()
            if advice.at <= release.row.released_at
        ]
    return Table("Consultations", ["When", "On", "Question or advice", "By"], rows)


def manual_entries_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    seen: dict[str, dict[str, str]] = defaultdict(dict)
    for entry in release.entries:
        if entry.action.startswith("entry."):
            seen[json.loads(entry.details)["entry"]][entry.actor] = actor_name(entry)
    entries = ManualEntry.objects.filter(party__auction=release.auction).defer("sealed")
    rows: list[list[CellValue]] = [
        [
            each.party.name if outcome.shows_bidders else "A firm",
            each.received_at,
            each.channel if outcome.shows_bidders else "",
            each.asked_by.name,
            _answer(each, with_reason=outcome.shows_bidders),
            ", ".join(seen[str(each.id)].values()),
        ]
        for each in entries.select_related("party", "asked_by", "answered_by")
    ]
    return Table("Entered by hand", ["For", "Received", "How", "Entered by", "Answer", "Seen by"], rows)


def _answer(entry: ManualEntry, *, with_reason: bool) -> str:
    if entry.answered_by is None:
        return "None"
    reason = f": {entry.answer}" if with_reason and entry.answer else ""
    return f"{'Approved' if entry.submission_id else 'Refused'} by {entry.answered_by.name}{reason}"


def timeline_table(release: ReleaseData, outcome: VisibleResult) -> Table:
    events = [
        (
            entry,
            _EVENTS[entry.action].format_map(_format_arguments(release, outcome, json.loads(entry.details))),
            actor_name(entry),
        )
        for entry in release.entries
        if entry.action in _EVENTS and _is_announced(release, entry)
    ]
    if received := [entry for entry in release.entries if entry.action == "submission.received"]:
        events.append((received[0], "The first submission of bids was received.", ""))
    if len(received) > 1:
        events.append((received[-1], f"The last of {len(received):,} submissions was received.", ""))
    rows: list[list[CellValue]] = [
        [release.auction.default.declared_at, "The default was declared.", "", None]
    ]
    rows += [
        [entry.at, what, by, entry.number] for entry, what, by in sorted(events, key=lambda e: e[0].number)
    ]
    return Table("Timeline", ["When", "What", "By", "Log entry"], rows)


def signatures(release: ReleaseData) -> list[tuple[str, str]]:
    row, proposal = release.row, release.row.proposal
    assert proposal.answered_by is not None
    return [
        ("Proposed by", f"{proposal.asked_by.name}, {clock.format_time(proposal.asked_at)}"),
        ("Released by", f"{proposal.answered_by.name}, {clock.format_time(row.released_at)}"),
    ]


def digests(release: ReleaseData) -> list[tuple[str, str]]:
    return [
        ("Digest of the case", release.row.case_digest),
        ("Digest of the result", release.row.result_digest),
        ("Audit log entry", str(release.row.log_number)),
        ("Hash of that entry", release.log_hash),
    ]
