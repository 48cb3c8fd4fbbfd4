from django import forms

from auctions.models import Advice
from auctions.wording import TOPICS
from dmsite.forms import Form, TextField


class QuestionForm(Form):
    topic = forms.ChoiceField(
        label="On", choices=[(topic, name.capitalize()) for topic, name in TOPICS.items()]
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
