from typing import Any

from django import forms

from auctions.models import Auction
from auctions.rules.options import OPTION_TEXTS
from auctions.setup.forms.lots import add_reason_field
from dmsite.web.forms import Form


class OptionsForm(Form):
    """A pair of radio buttons for each option of the rulebook, so that both readings are spelled out."""

    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rulebook = auction.rulebook
        self._offered = list(rulebook.offered_options)
        for option, paragraph in rulebook.offered_options.items():
            text = OPTION_TEXTS[option]
            self.fields[option.value] = forms.ChoiceField(
                label=f"{text.title} (paragraph {paragraph})",
                choices=[("no", f"No. {text.otherwise}"), ("yes", f"Yes. {text.chosen}")],
                widget=forms.RadioSelect,
                initial="yes" if option in rulebook.options else "no",
                help_text="A new auction starts with Yes, which follows the text more closely."
                if option in rulebook.starting_options
                else "",
            )
        add_reason_field(self, auction)

    def clean(self) -> dict[str, Any]:
        chosen = [option for option in self._offered if self.cleaned_data.pop(option, "") == "yes"]
        return self.cleaned_data | {"options": chosen}
