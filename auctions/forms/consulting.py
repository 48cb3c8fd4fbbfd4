"""The fields with which a step says that the committee could not be consulted."""

from collections.abc import Iterable

from django.urls import reverse
from django.utils.html import format_html

from auctions.models import Auction
from auctions.queries.committee import unconsulted
from auctions.rules import Topic
from auctions.wording import TOPICS
from dmsite.forms import Form, TextField


def with_committee(form: Form, auction: Auction, topics: Iterable[Topic], *, required: bool = True) -> Form:
    """Add `not_practicable` to a form, if its step lacks advice that the rulebook asks for."""
    if missing := unconsulted(auction, topics):
        form.fields["not_practicable"] = TextField(
            label="Why it is not practicable to consult the committee",
            rows=2,
            required=required,
            help_text=format_html(
                'The terms have the house consult the default committee on {}, and it has not advised. <a href="{}?topic={}">'
                "Ask it first</a>, or go ahead and give the reason here.",
                " and on ".join(TOPICS[topic] for topic in missing),
                reverse("ask_committee", args=[auction.pk]),
                missing[0],
            ),
        )
    return form
