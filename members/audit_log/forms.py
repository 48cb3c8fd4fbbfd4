from datetime import datetime, time, timedelta

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils import timezone

from dmsite.models import AuditEntry
from dmsite.web.forms import Form
from members.audit_log import labels


class _DayField(forms.DateField):
    def __init__(self, label: str) -> None:
        super().__init__(label=label, required=False, widget=forms.DateInput({"type": "date"}))

    def clean(self, value: object) -> datetime | None:
        """The start of the day, in the clearing house's zone."""
        if not (day := super().clean(value)):
            return None
        if not 2000 <= day.year < 3000:
            raise forms.ValidationError("Check the year.")
        return timezone.make_aware(datetime.combine(day, time.min))


class AuditFilterForm(Form):
    actor = forms.CharField(label="Who", required=False)
    subject = forms.CharField(label="About", required=False)
    since = _DayField("From")
    until = _DayField("To")

    def __init__(self, data: QueryDict) -> None:
        super().__init__(data)
        actions = AuditEntry.objects.order_by("action").values_list("action", flat=True).distinct()
        choices = [("", "Anything"), *((action, labels.action_label(action)) for action in actions)]
        self.fields = {
            "action": forms.ChoiceField(label="What", required=False, choices=choices)
        } | self.fields

    def entries(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return AuditEntry.objects.none()
        asked, wanted = self.cleaned_data, Q()
        if asked["action"]:
            wanted &= Q(action=asked["action"])
        if asked["actor"]:
            wanted &= Q(actor__icontains=asked["actor"])
        if asked["subject"]:
            wanted &= labels.subject_filter(asked["subject"])
        if asked["since"]:
            wanted &= Q(at__gte=asked["since"])
        if asked["until"]:
            wanted &= Q(at__lt=asked["until"] + timedelta(days=1))
        return AuditEntry.objects.filter(wanted)
