"""How the result came about: the decisions, the advice, the bids entered by hand and the timeline.

Unless the outcome is `named`, no firm is named, and the only free text is what all participants were told.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from auctions.bidding.actions.decisions import ON_BIDS, ON_PARTIES
from auctions.book import bid_id
from auctions.labels import GROUNDS, TOPICS
from auctions.models import Decision, LotTerm, ManualEntry, Mistake
from auctions.parties.actions.terms import describe
from auctions.rules import Ground, Topic
from dmsite import money
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit
from dmsite.sheets.writing import Table, Value
from waterfall.reports.release_data import Release
from waterfall.results.queries.visibility import Outcome

_Decided = tuple[datetime, str, str, str]
"""When, what, why and by whom."""

Kind = Decision.Kind
_RULINGS: dict[str, str] = {
    Kind.FILL: "The house decided to sell only {part} of lot {target}.",
    Kind.FAIL: "The house declared lot {target} failed.",
    Kind.OUTSIDE_LIMITS: "The house accepted prices outside its limits on lot {target}.",
    Kind.EXCLUDE: "The house excluded bid {target} from the price and the allocation.",
    Kind.INVALIDATE: "The house invalidated bid {target}.",
    Kind.INVALIDATE_UNSEEN: "The house invalidated, unseen, the bids of {target}.",
    Kind.BREACH: "The house found {target} in breach of the terms.",
}
_TOLD_TO_ALL = {
    "close.postponed": "The close was postponed to {until}.",
    "auction.timed": "Bidding was moved to run from {opens_at} to {closes_at}.",
    "lot.changed": "The specifications of lot {lot} were changed.",
    "lot.withdrawn": "Lot {lot} was withdrawn.",
    "contracts.withdrawn": "Contracts were withdrawn from lot {lot}.",
    "contracts.added": "Contracts were added to lot {lot}.",
}
_NOT_TOLD = {
    "terms.set": "The terms of {party} on {lots}: {terms}.",
    "excusal.asked": "{party} asked to be excused from lot {lot}. Ground: {ground}.",
    "excusal.granted": "{party} was excused from lot {lot}.",
    "excusal.refused": "{party} was refused excusal from lot {lot}.",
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
    "bidding.closed": "Bidding closed.",
    "book.opened": "The sealed bids were opened.",
    "lots.cleared": "The lots were cleared, before any decision on them.",
    "result.proposed": "A result was proposed.",
    "proposal.sent_back": "The proposal was sent back.",
    "result.released": "The result was released, and the winners were notified.",
    "restatement.proposed": "A restatement was proposed.",
    "result.restated": "The restatement was released.",
} | _TOLD_TO_ALL
_A_FIRM = "a firm"


def decisions(release: Release, outcome: Outcome) -> Table:
    found = [*_rulings(release, outcome), *_logged(release, outcome), *_mistakes(release, outcome)]
    return Table("Decisions", ["When", "What", "Reason", "By"], sorted(found, key=lambda each: each[0]))


def _rulings(release: Release, outcome: Outcome) -> Iterator[_Decided]:
    for row in release.auction.decisions.select_related("by"):
        if what := _ruling(release, outcome, row.kind, row.target, row.value):
            undone = f" (No longer in force from {clock.written(row.undone_at)}.)" if row.undone_at else ""
            yield row.at, what + undone, row.reason if outcome.named else "", row.by.name


def _ruling(release: Release, outcome: Outcome, kind: str, target: str, value: str = "") -> str:
    """Empty if it would show the committee where a secret limit lies."""
    if kind in ON_PARTIES:
        customer = f" for {value}" if value else ""
        target = release.name_of(target) + customer if outcome.named else _A_FIRM
    elif kind in ON_BIDS and outcome.named:
        bidder = release.parties.get(target.rpartition("-")[0])
        target = f"{target} of {bidder}" if bidder else target
    elif kind in ON_BIDS:
        target = outcome.shown_id(target) or ""
    elif kind == Kind.OUTSIDE_LIMITS and not outcome.named:
        return ""
    part = money.percent(value) if kind == Kind.FILL and value else "part"
    return _RULINGS[kind].format(target=target, part=part) if target else ""


def _logged(release: Release, outcome: Outcome) -> Iterator[_Decided]:
    for entry in release.entries:
        is_public = entry.action in _TOLD_TO_ALL and _is_announced(release, entry)
        if not (is_public or entry.action in _NOT_TOLD):
            continue
        details = json.loads(entry.details)
        words = _words(release, outcome, details)
        if words.get("undone") == "":
            continue
        what = (_TOLD_TO_ALL | _NOT_TOLD)[entry.action].format_map(words)
        what = what.replace(_A_FIRM, _A_FIRM.capitalize(), 1) if what.startswith(_A_FIRM) else what
        what += (
            " After the close, that is exceptional under these terms." if details.get("exceptional") else ""
        )
        by_firm = entry.action in ("excusal.asked", "transfer.granted")
        reason = details.get("reason", "") if outcome.named or is_public else ""
        yield entry.at, what, reason, "" if by_firm and not outcome.named else _person(entry)


def _is_announced(release: Release, entry: AuditEntry) -> bool:
    """Whether the entry came after the announcement. Earlier changes are only edits to a draft."""
    return release.auction.announced_at is not None and entry.at >= release.auction.announced_at


def _words(release: Release, outcome: Outcome, details: Mapping[str, Any]) -> dict[str, object]:
    words = dict(details)
    for name in details.keys() & {"party", "giver", "taker"}:
        party = release.parties.get(details[name])
        words[name] = _A_FIRM if not outcome.named else party.name if party else details[name]
    for name in details.keys() & {"until", "opens_at", "closes_at"}:
        words[name] = clock.written(datetime.fromisoformat(details[name]))
    if "bid" in details:
        words["bid"] = f" ({details['bid']})" if outcome.named else ""
    if "ground" in details:
        words["ground"] = GROUNDS[Ground(details["ground"])].lower() if outcome.named else "not shown"
    if "barred" in details:
        terms = {name: details[name] for name in ("excused", "barred", "may_bid_small", "requirement")}
        words["terms"] = describe(LotTerm(**terms)) if outcome.named else "changed"
        words["lots"] = ", ".join(f"lot {code}" for code in details["lots"])
    if "target" in details:
        words["undone"] = _ruling(release, outcome, details["kind"], details["target"])
    return words


def _mistakes(release: Release, outcome: Outcome) -> Iterator[_Decided]:
    reports = Mistake.objects.filter(submission__party__auction=release.auction)
    for each in reports.select_related("submission__party", "asked_by") if outcome.named else ():
        party = each.submission.party
        what = f"{party} reported that bid {bid_id(party, each.bid_number)} was a mistake."
        yield each.asked_at, what, each.content(release.auction)["explanation"], each.asked_by.name


def _person(entry: AuditEntry) -> str:
    return "The system" if entry.actor == audit.SYSTEM else entry.actor.rpartition(" <")[0] or entry.actor


def consultations(release: Release, outcome: Outcome) -> Table:
    def said(opening: str, words: str) -> str:
        return f"{opening} {words}".strip() if outcome.named else opening

    rows: list[list[Value]] = []
    asked = release.auction.consultations.filter(asked_at__lte=release.row.released_at)
    for each in asked.select_related("asked_by").prefetch_related("advice__by"):
        topic = TOPICS[Topic(each.topic)].capitalize()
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


def entries_by_hand(release: Release, outcome: Outcome) -> Table:
    seen: dict[str, dict[str, str]] = defaultdict(dict)
    for entry in release.entries:
        if entry.action.startswith("entry."):
            seen[json.loads(entry.details)["entry"]][entry.actor] = _person(entry)
    entries = ManualEntry.objects.filter(party__auction=release.auction).defer("sealed")
    rows: list[list[Value]] = [
        [
            each.party.name if outcome.named else "A firm",
            each.received_at,
            each.channel if outcome.named else "",
            each.asked_by.name,
            _answer(each, with_reason=outcome.named),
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


def timeline(release: Release, outcome: Outcome) -> Table:
    events = [
        (
            entry,
            _EVENTS[entry.action].format_map(_words(release, outcome, json.loads(entry.details))),
            _person(entry),
        )
        for entry in release.entries
        if entry.action in _EVENTS and _is_announced(release, entry)
    ]
    if received := [entry for entry in release.entries if entry.action == "submission.received"]:
        events.append((received[0], "The first submission of bids was received.", ""))
    if len(received) > 1:
        events.append((received[-1], f"The last of {len(received):,} submissions was received.", ""))
    rows: list[list[Value]] = [[release.auction.default.declared_at, "The default was declared.", "", None]]
    rows += [
        [entry.at, what, by, entry.number] for entry, what, by in sorted(events, key=lambda e: e[0].number)
    ]
    return Table("Timeline", ["When", "What", "By", "Log entry"], rows)


def signatures(release: Release) -> list[tuple[str, str]]:
    row, proposal = release.row, release.row.proposal
    assert proposal.answered_by is not None
    return [
        ("Proposed by", f"{proposal.asked_by.name}, {clock.written(proposal.asked_at)}"),
        ("Released by", f"{proposal.answered_by.name}, {clock.written(row.released_at)}"),
    ]


def digests(release: Release) -> list[tuple[str, str]]:
    return [
        ("Digest of the case", release.row.case_digest),
        ("Digest of the result", release.row.result_digest),
        ("Audit log entry", str(release.row.log_number)),
        ("Hash of that entry", release.log_hash),
    ]
