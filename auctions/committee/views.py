from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import preconditions
from auctions.committee import actions
from auctions.committee.forms import AdviceForm, QuestionForm
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.labels import TOPICS
from auctions.pages import auction_action, auction_page
from dmsite.web.pages import posted
from members.models import HOUSE_ROLES, Role
from members.permissions import Request


@in_auction(*HOUSE_ROLES)
def consultations(request: Request, sight: Sight) -> HttpResponse:
    asked = sight.auction.consultations
    return auction_page(
        request,
        sight,
        "auctions/committee/committee.html",
        consultations=asked.select_related("asked_by").prefetch_related("advice__by").reverse(),
        answered=set(asked.filter(advice__by=request.user).values_list("pk", flat=True)),
        topics=TOPICS,
        wanted=[name for topic, name in TOPICS.items() if topic in sight.auction.rulebook.consults_on],
    )


@in_auction(Role.MANAGER)
def ask(request: Request, sight: Sight) -> HttpResponse:
    return auction_action(
        request,
        sight,
        QuestionForm(posted(request), initial={"topic": request.GET.get("topic")}),
        partial(actions.ask_committee, sight.auction, by=request.user),
        gate=preconditions.consult,
        title="Ask the default committee",
        intro="One member's advice lets the step go ahead. Advice does not bind the house.",
        submit="Send the question",
        done="The committee has the question.",
        back=reverse("committee", args=[sight.auction.pk]),
    )


@in_auction(Role.COMMITTEE)
def advise(request: Request, sight: Sight, consultation_id: int) -> HttpResponse:
    consultation = get_object_or_404(sight.auction.consultations.exclude(question=""), pk=consultation_id)
    return auction_action(
        request,
        sight,
        AdviceForm(posted(request)),
        partial(actions.give_advice, consultation, by=request.user),
        gate=preconditions.consult,
        title="Give your advice",
        intro=consultation.question,
        submit="Record my advice",
        done="Your advice is on record.",
        back=reverse("committee", args=[sight.auction.pk]),
    )
