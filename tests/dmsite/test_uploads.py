import tempfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.models import HeldUpload
from dmsite.runtime import scheduler
from dmsite.web import uploads
from dmsite.web.uploads import Upload

MINE = {"owner": 1, "purpose": "bids"}


@pytest.mark.parametrize("content", [b"lot,price\n1,7654321\0\0", "lot\tprice\né\t7654321\n"])
def test_an_upload_is_held_sealed_and_comes_back_the_same(db, content):
    upload = Upload("7654321\n.csv", content)
    ticket = uploads.store_upload(upload, **MINE)
    assert b"7654321" not in bytes(HeldUpload.objects.get().sealed)
    assert uploads.load_upload(ticket, **MINE) == upload


@pytest.mark.parametrize("other", [{"owner": 2}, {"purpose": "members"}])
def test_a_ticket_serves_its_owner_and_purpose_alone(db, other):
    with pytest.raises(Refused):
        uploads.load_upload(uploads.store_upload(Upload("a", "b"), **MINE), **MINE | other)


def test_an_upload_lasts_an_hour_and_is_then_swept_away(db):
    uploads.store_upload(Upload("replaced", "a"), **MINE)
    ticket = uploads.store_upload(Upload("a", "b"), **MINE)
    scheduler.run_due_jobs(slow=True)
    assert HeldUpload.objects.count() == 1
    clock.move_to(clock.now() + uploads.UPLOAD_LIFETIME)
    with pytest.raises(Refused, match="over an hour old"):
        uploads.load_upload(ticket, **MINE)
    scheduler.run_due_jobs(slow=True)
    assert not HeldUpload.objects.exists()


@pytest.mark.parametrize(("size", "errors"), [(0, {}), (1, {"file": [uploads.TOO_LARGE]})])
def test_the_limit_is_exact_and_no_temporary_file_is_needed(rf, monkeypatch, tmp_path, size, errors):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    content = bytes(limits.UPLOAD_BYTES + size)
    form = uploads.UploadForm(rf.post("/", {"file": SimpleUploadedFile("a.csv", content)}))
    assert form.errors == errors
    assert errors or form.cleaned_data["upload"].content == content


def test_the_form_wants_a_file_or_text_but_not_both(rf):
    both = {"file": SimpleUploadedFile("a.csv", b"a"), "pasted": "b"}
    assert "not both" in uploads.UploadForm(rf.post("/", both)).errors["pasted"][0]
    assert "Choose a file" in uploads.UploadForm(rf.post("/", {"pasted": " \n"})).errors["file"][0]
