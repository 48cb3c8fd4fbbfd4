"""Asking the committee, its advice, and saying why it could not be consulted."""

from collections.abc import Iterable

from django import forms
from django.urls import reverse
from django.utils.html import format_html

from auctions.committee.queries import unconsulted_topics
from auctions.labels import TOPIC_LABELS
from auctions.models import Advice, Auction
from auctions.rules import CommitteeTopic
from dmsite.web.forms import Form, TextField


class QuestionForm(Form):
    topic = forms.ChoiceField(
        label="On", choices=[(topic, name.capitalize()) for topic, name in TOPIC_LABELS.items()]
    )
    question = TextField(
        label="Question",
        rows=5,
        help_text="Committee members are often traders lent by members. Name no bidder, and give no secret limit.",
    )


class AdviceForm(Form):
    stance = forms.ChoiceField(
        label="Your view",
        choices=[
            (Advice.Stance.AGREE, "I agree"),
            (Advice.Stance.DISAGREE, "I disagree"),
            (Advice.Stance.NO_VIEW, "I have no view"),
        ],
        widget=forms.RadioSelect,
    )
    text = TextField(label="Your advice", required=False)


def add_committee_field(
    form: Form, auction: Auction, topics: Iterable[CommitteeTopic], *, required: bool = True
) -> Form:
    """Add `not_practicable` to a form, if its step lacks advice that the rulebook asks for."""
    if missing := unconsulted_topics(auction, topics):
        form.fields["not_practicable"] = TextField(
            label="Why it is not practicable to consult the committee",
            rows=2,
            required=required,
            help_text=format_html(
                "The terms have the clearing house consult the default committee on {}, and it has not advised. "
                '<a href="{}?topic={}">'
                "Ask it first</a>, or go ahead and give the reason here.",
                " and on ".join(TOPIC_LABELS[topic] for topic in missing),
                reverse("ask_committee", args=[auction.pk]),
                missing[0],
            ),
        )
    return form
