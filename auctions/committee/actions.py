"""Consulting the default committee. Its advice does not bind, and its absence never blocks."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from auctions import preconditions
from auctions.committee.queries import unconsulted_topics
from auctions.labels import TOPIC_LABELS
from auctions.locks import lock_as_manager, lock_auction
from auctions.models import Advice, Auction, Consultation
from auctions.notices import texts
from auctions.notices.actions import notify_house
from auctions.preconditions import check_precondition
from auctions.rules import CommitteeTopic
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Role, User
from members.permissions import require_role


@transaction.atomic
def ask_committee(auction: Auction, *, by: User, topic: str, question: str) -> Consultation:
    now = lock_as_manager(auction, preconditions.consult, by=by)
    consultation = auction.consultations.create(
        topic=CommitteeTopic(topic), question=question, asked_by=by, asked_at=now
    )
    audit.record("committee.asked", auction, by=by, topic=topic)
    notify_house(auction, Role.COMMITTEE, texts.advice_requested(CommitteeTopic(topic), question))
    return consultation


@transaction.atomic
def give_advice(consultation: Consultation, *, by: User, stance: str, text: str) -> None:
    require_role(by, Role.COMMITTEE)
    auction = consultation.auction
    now = lock_auction(auction)
    check_precondition(preconditions.consult, auction, now)
    require(consultation.question, "No question was put to the committee.")
    if consultation.advice.filter(by=by).exists():
        raise Conflict("Your advice on this is already on record.")
    Advice.objects.create(consultation=consultation, by=by, stance=stance, text=text, at=now)
    audit.record("committee.advised", auction, by=by, topic=consultation.topic, stance=stance)


def require_consulted(
    auction: Auction,
    topics: Iterable[CommitteeTopic],
    *,
    by: User,
    now: datetime,
    not_practicable: str,
    once: bool = True,
) -> None:
    """Let a step go ahead if the committee has advised on it, or the clearing house says why it could not.

    With `once`, the step uses that advice up, so that a second such step needs its own.
    """
    topics = list(topics)
    if missing := unconsulted_topics(auction, topics):
        subjects = " and on ".join(TOPIC_LABELS[topic] for topic in missing)
        message = f"The committee has not advised on {subjects}. Ask it, or say why that is not practicable."
        require(not_practicable, message, "not_practicable")
        for topic in missing:
            auction.consultations.create(
                topic=topic, not_practicable=not_practicable, asked_by=by, asked_at=now
            )
        audit.record("committee.not_practicable", auction, by=by, topics=missing, reason=not_practicable)
    if once:
        auction.consultations.filter(topic__in=topics, acted_at=None).update(acted_at=now)
