from typing import Any

from django import forms

from auctions.attachments.queries import TOO_LARGE
from auctions.models import Auction
from dmsite.conf import limits
from dmsite.web.forms import Form, TextField


class AttachmentChangeForm(Form):
    """Asks for a reason once there are participants to read it."""

    def __init__(self, *args: Any, auction: Auction, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if auction.announced_at:
            self.fields["reason"] = TextField(label="Reason", rows=2, help_text="Every participant reads it.")


class AttachmentForm(AttachmentChangeForm):
    file = forms.FileField(
        label="File",
        widget=forms.FileInput({"data-most-bytes": limits.UPLOAD_BYTES, "data-too-large": TOO_LARGE}),
        help_text=f"Any type, up to {limits.UPLOAD_BYTES // 2**20} MB. It replaces a file of the same name.",
    )
    description = forms.CharField(
        label="What it is",
        max_length=200,
        required=False,
        help_text="Such as “Sensitivities at yesterday's close”.",
    )
    checked = forms.BooleanField(
        label="It names none of the defaulter's clients, and holds nothing else that bidders must not see",
        error_messages={"required": "Check the file, then tick this. Bidders get it exactly as it is."},
    )

    def clean(self) -> dict[str, Any] | None:
        file = self.cleaned_data.pop("file", None)
        self.cleaned_data.pop("checked", None)
        if file and file.size > limits.UPLOAD_BYTES:
            self.add_error("file", TOO_LARGE)
        return None if self.errors else self.cleaned_data | {"name": file.name, "content": file.read()}
