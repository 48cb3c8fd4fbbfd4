"""An upload, from the form to its confirmation. It may hold bids, so it is never stored in the clear."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.core.files.uploadhandler import MemoryFileUploadHandler
from django.db import transaction
from django.http import HttpRequest, QueryDict

from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict
from dmsite.models import HeldUpload
from dmsite.numbers import DecimalMark
from dmsite.records import keys
from dmsite.runtime.scheduler import Job
from dmsite.sheets.mapping import Mapping
from dmsite.web.forms import Form
from dmsite.web.pages import post_data

UPLOAD_LIFETIME = timedelta(hours=1)
TOO_LARGE = f"This is over {limits.UPLOAD_BYTES // 2**20} MB, which is the most that can be imported."
# Padding keeps the stored length from telling how many digits a price has.
_BLOCK_BYTES = 4096
_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True, slots=True)
class Upload:
    name: str
    content: bytes | str
    """A file's bytes or pasted text, as the readers take them."""


class MemoryOnlyUploadHandler(MemoryFileUploadHandler):
    """Django would put a large file on disk. Past the limit this only counts, for the form to refuse it."""

    received = 0

    def handle_raw_input(self, *_: Any, **__: Any) -> None:
        self.activated = True

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.received += len(raw_data)
        if self.received <= limits.UPLOAD_BYTES:
            self.file.write(raw_data)


class UploadForm(Form):
    """A file or pasted text. Its one cleaned field is `upload`, so it suits `action_page` with `hold`."""

    file = forms.FileField(
        label="A CSV or XLSX file",
        required=False,
        widget=forms.FileInput(
            {
                "accept": ".csv,.tsv,.txt,.xlsx",
                "data-most-bytes": limits.UPLOAD_BYTES,
                "data-too-large": TOO_LARGE,
            }
        ),
    )
    pasted = forms.CharField(
        label="Or cells pasted from a spreadsheet",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "spellcheck": "false", "autocomplete": "off"}),
        help_text="Copy the row of headings too.",
    )

    def __init__(self, request: HttpRequest) -> None:
        data = post_data(request)
        super().__init__(data, None if data is None else request.FILES)

    def clean(self) -> dict[str, Upload] | None:
        file, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("pasted", "")
        if self.errors:
            return None
        if file and pasted.strip():
            self.add_error("pasted", "Give a file or pasted cells, not both.")
        elif file and file.size > limits.UPLOAD_BYTES:
            self.add_error("file", TOO_LARGE)
        elif file:
            return {"upload": Upload(file.name, file.read())}
        elif pasted.strip():
            return {"upload": Upload("the pasted cells", pasted)}
        else:
            self.add_error("file", "Choose a file, or paste the cells below.")
        return None


@transaction.atomic
def store_upload(upload: Upload, *, owner: int, purpose: str) -> UUID:
    """Seal the upload for an hour, in place of the owner's last one for this purpose. Returns its ticket."""
    HeldUpload.objects.filter(owner=owner, purpose=purpose).delete()
    content = upload.content.encode() if isinstance(upload.content, str) else upload.content
    heading = json.dumps([upload.name, isinstance(upload.content, str), len(content)]).encode()
    packed = heading + b"\n" + content
    held = HeldUpload(owner=owner, purpose=purpose, key=keys.new_wrapped_key())
    held.sealed = keys.Cipher(held.key).encrypt_bytes(
        packed + bytes(-len(packed) % _BLOCK_BYTES), _label(held)
    )
    held.expires_at = clock.now() + UPLOAD_LIFETIME
    held.save()
    return held.ticket


def load_upload(ticket: UUID, *, owner: int, purpose: str) -> Upload:
    mine = HeldUpload.objects.filter(ticket=ticket, owner=owner, purpose=purpose)
    if not (held := mine.filter(expires_at__gt=clock.now()).first()):
        raise Conflict("That upload has been used or replaced, or is over an hour old. Upload it again.")
    heading, _, padded = keys.Cipher(held.key).decrypt_bytes(held.sealed, _label(held)).partition(b"\n")
    name, is_text, length = json.loads(heading)
    return Upload(name, padded[:length].decode() if is_text else padded[:length])


def delete_upload(ticket: UUID) -> None:
    HeldUpload.objects.filter(ticket=ticket).delete()


def mapping_of(ticket: UUID) -> Mapping:
    text = HeldUpload.objects.filter(ticket=ticket).values_list("mapping", flat=True).first()
    return Mapping.from_json(text or "{}")


def set_mapping(ticket: UUID, mapping: Mapping) -> None:
    HeldUpload.objects.filter(ticket=ticket).update(mapping=mapping.to_json())


def chosen_decimal_mark(query: QueryDict) -> DecimalMark | None:
    """The decimal mark that was chosen in `parts/mapping.html`."""
    return _DECIMAL_MARKS.get(query.get("mark", ""))


def _label(held: HeldUpload) -> str:
    return f"upload {held.ticket} {held.owner} {held.purpose}"


def _expired() -> Iterable[int]:
    return HeldUpload.objects.filter(expires_at__lte=clock.now()).values_list("pk", flat=True)


def _delete(pk: int) -> None:
    HeldUpload.objects.filter(pk=pk).delete()


DELETE_EXPIRED = Job(_expired, _delete, slow=True)
