from collections.abc import Iterable

from django.db.models import Q, QuerySet

from auctions.models import Auction, Consultation
from auctions.rules import CommitteeTopic
from members.models import User


def unconsulted_topics(auction: Auction, topics: Iterable[CommitteeTopic]) -> list[CommitteeTopic]:
    """Those of the topics on which the rulebook wants advice that the clearing house does not have yet."""
    wanted = [topic for topic in dict.fromkeys(topics) if topic in auction.rulebook.consults_on]
    if not wanted:
        return []
    settled = auction.consultations.filter(Q(advice__isnull=False) | ~Q(not_practicable=""), acted_at=None)
    covered = set(settled.values_list("topic", flat=True))
    return [topic for topic in wanted if topic not in covered]


def announcement_topics(auction: Auction) -> list[CommitteeTopic]:
    """[ICC 1.2, 2.2, 2.5, 5.10]"""
    topics = [CommitteeTopic.LOTS]
    if auction.lots.exclude(modifications="", juniorization=True).exists():
        topics.append(CommitteeTopic.CHANGED_TERMS)
    if auction.follows_id or auction.lots.filter(positions__unsold_from__isnull=False).exists():
        topics.append(CommitteeTopic.REPEAT)
    return topics


def open_questions(member: User) -> QuerySet[Consultation]:
    asked = Consultation.objects.filter(auction__ended_at=None, acted_at=None).exclude(question="")
    return asked.exclude(advice__by=member)
