"""The form of `parts/mapping.html`: what it shows, and what was changed and pressed on it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict

from dmsite.errors import Refused
from dmsite.sheets.mapping import ColumnRole, Mapping
from dmsite.web.downloads import file_download
from dmsite.web.mappings.saved import BIDS, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary

MAPPING_CHANGED_MESSAGE = (
    "Nothing was imported, because you changed how the file is read. Check this new preview."
)
_NOT_FOR_EVERY_BID = ("size", "cash", "price")


@dataclass(frozen=True, slots=True)
class SavedMappingOption:
    name: str
    is_in_use: bool


@dataclass(frozen=True)
class MappingForm:
    """What the template shows."""

    summary: ReadingSummary
    given: Mapping
    """What the user has said so far. The reader proposes the rest."""
    saved: SavedMappings
    mark: str = ""
    """The decimal mark that was chosen."""

    @cached_property
    def constants(self) -> list[tuple[ColumnRole, str]]:
        """The fields that have no column and can take one value, each with its value."""
        values = self.summary.mapping.constants | self.given.constants
        taken = {column.role for column in self.summary.columns}
        barred = _NOT_FOR_EVERY_BID if self.saved.kind == BIDS else ()
        return [
            (role, values.get(role.name, ""))
            for role in self.summary.roles
            if role.name in values or (role.constant_allowed and role.name not in {*taken, *barred})
        ]

    @property
    def shows_constants(self) -> bool:
        return bool(self.summary.open_questions) or any(value for _, value in self.constants)

    @property
    def asks_for_column(self) -> bool:
        return any(not question.options for question in self.summary.open_questions)

    @property
    def has_choices(self) -> bool:
        return any(question.options for question in self.summary.questions)

    @property
    def is_corrected(self) -> bool:
        return self.given != Mapping()

    @cached_property
    def offers(self) -> list[SavedMappingOption]:
        in_effect = self.saved.storable(self.summary.mapping)
        return [
            SavedMappingOption(saved.name, _is_part_of(Mapping.from_json(saved.mapping), in_effect))
            for saved in self.saved.matching(self.summary.signature)
        ]

    @property
    def unused_offers(self) -> list[SavedMappingOption]:
        return [offer for offer in self.offers if not offer.is_in_use]

    @property
    def shown(self) -> str:
        """The form's values as first shown, so that only what is changed overrides a proposal."""
        shown = Mapping(
            {column.heading: column.role for column in self.summary.columns},
            {role.name: value for role, value in self.constants},
            {question.key: question.answer or "" for question in self.summary.questions},
        )
        # Escaped to ASCII, since a browser rewrites the line breaks in a field.
        return json.dumps([self.given.to_json(), shown.to_json()])


def is_posted(request: HttpRequest) -> bool:
    return "shown" in request.POST


def posted_mapping(
    request: HttpRequest,
    saved: SavedMappings,
    current: Mapping | None = None,
    *,
    data: QueryDict | None = None,
) -> Mapping:
    """The mapping that the form asks for. Without the form, or if it is refused, it is `current`."""
    data = request.POST if data is None else data
    try:
        if "shown" in data:
            return _posted_mapping(data, saved)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return current or Mapping()


def wants_saving(request: HttpRequest) -> bool:
    return "save" in request.POST or bool(request.POST.get("mapping_name", "").strip())


def handle_mapping_buttons(
    request: HttpRequest, saved: SavedMappings, summary: ReadingSummary
) -> HttpResponse | None:
    """Save, delete or download, as the form asks, once the file is read. Only a download has a response."""
    if "delete" in request.POST:
        saved.delete(request.POST.get("delete", ""), by=request.user)
        messages.success(request, "The saved mapping is deleted.")
    elif "download" in request.POST:
        return file_download(summary.mapping.to_json().encode(), f"{saved.kind} mapping", "json")
    elif wants_saving(request):
        try:
            saved.save(
                request.POST.get("mapping_name", ""), summary.mapping, summary.signature, by=request.user
            )
        except Refused as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(
                request, "The mapping is saved. It will be offered for files with these headings."
            )
    return None


def _posted_mapping(data: QueryDict, saved: SavedMappings) -> Mapping:
    if "reset" in data:
        return Mapping()
    if "use" in data:
        return saved.named(data.get("use", ""))
    try:
        given, shown = (Mapping.from_json(text) for text in json.loads(data.get("shown", "")))
    except (ValueError, TypeError, RecursionError):
        raise Refused("The form was damaged on its way, so the file is read as before.") from None

    def changes(prefix: str, before: dict[str, str]) -> Iterator[tuple[str, str]]:
        for number, (key, old) in enumerate(before.items()):
            if (new := data.get(f"{prefix}-{number}", old).replace("\0", "")).strip() != old.strip():
                yield key, new

    def filled(values: dict[str, str]) -> dict[str, str]:
        return {key: value for key, value in values.items() if value.strip()}

    return Mapping(
        filled(given.columns | dict(changes("role", shown.columns))),
        filled(given.constants | {key: new.strip() for key, new in changes("constant", shown.constants)}),
        filled(given.answers | dict(changes("answer", shown.answers))),
    )


def _is_part_of(saved: Mapping, in_effect: Mapping) -> bool:
    return (
        saved.columns.items() <= in_effect.columns.items()
        and saved.constants == in_effect.constants
        and all(in_effect.answers.get(key) == value for key, value in saved.answers.items())
    )
