import io
import subprocess
import sys
import threading
from datetime import timedelta

import pytest
from django.db import connection
from pypdf import PdfReader

from auctions import document_store
from auctions.models import Document
from dmsite.db import clock
from dmsite.runtime import scheduler
from tests.auctions.factories import House
from tests.waterfall.reports import factories
from tests.waterfall.reports.helpers import download
from waterfall.jobs import RENDER

REPORTS = ["committee-report-1.pdf", "report-1.pdf", "committee-report-1.xlsx", "report-1.xlsx"]


def kept(house):
    return list(house.auction.documents.order_by("pk").values_list("key", flat=True))


def test_the_scheduler_renders_the_reports_first_then_the_firms_documents_in_batches(db, monkeypatch):
    house = factories.simple_release()
    a, b, c = (house.party(code).pk for code in "ABC")
    monkeypatch.setattr(document_store, "BATCH_SIZE", 5)
    scheduler.run_due_jobs(slow=True)
    assert kept(house) == [*REPORTS, f"confirmation-{a}.pdf"]
    scheduler.run_due_jobs(slow=True)
    assert kept(house)[5:] == [f"confirmation-{b}.pdf", *(f"statement-1-{pk}.pdf" for pk in (a, b, c))]
    assert not RENDER.due()

    before = list(Document.objects.values_list("pk", "rendered_at"))
    RENDER.run(house.auction.results.get().log_number)
    download(house, house.manager, "report.pdf")
    assert list(Document.objects.values_list("pk", "rendered_at")) == before


def test_the_scheduler_renders_an_announcements_papers(db):
    house = House().announce()
    scheduler.run_due_jobs(slow=True)
    kinds = [key.partition("-")[0] for key in kept(house)]
    assert kinds == ["specifications", "circular", "requirement", "requirement", "requirement"]


def test_a_download_does_not_wait_for_the_scheduler_and_is_kept_sealed(db):
    house = factories.simple_release()
    clock.move_to(clock.now() + timedelta(days=400))
    assert not RENDER.due()
    content = download(house, house.traders["C"], "statement.pdf")
    assert b"%PDF" not in bytes(Document.objects.get().sealed)
    assert download(house, house.viewer("C"), "statement.pdf") == content

    reader = PdfReader(io.BytesIO(content))
    assert reader.metadata.title == "Statement of result: Default of Failed Bank, auction 1"
    assert reader.root_object["/MarkInfo"]["/Marked"].value is True


def test_a_document_that_fails_does_not_keep_the_others_back(db):
    house = House()
    issues = [
        document_store.DocumentSpec(house.auction, "broken.pdf", "Broken", lambda: bytes(1 // 0)),
        document_store.DocumentSpec(house.auction, "sound.pdf", "Sound", lambda: b"sound"),
    ]
    with pytest.raises(ZeroDivisionError):
        document_store.render_batch(house.auction, issues)
    assert kept(house) == ["sound.pdf"]


def test_two_who_ask_at_once_share_one_rendering_which_holds_up_no_writer(transactional_db):
    house = House()
    started, may_finish, renderings, answers = threading.Event(), threading.Event(), [], []

    def render():
        renderings.append(connection.in_atomic_block)
        started.set()
        assert may_finish.wait(60)
        return b"once"

    def ask():
        answers.append(
            document_store.get_or_render(
                document_store.DocumentSpec(house.auction, "slow.pdf", "Slow", render)
            )
        )
        connection.close()

    threads = [threading.Thread(target=ask) for _ in range(2)]
    for thread in threads:
        thread.start()
    assert started.wait(60)
    house.set_times()
    may_finish.set()
    for thread in threads:
        thread.join()
    assert (renderings, answers) == ([False], [b"once", b"once"])


def test_loading_the_site_and_the_scheduler_loads_no_renderer():
    """The server forks after that, and a renderer's threads would not survive."""
    script = (
        "import sys, django; django.setup(); import dmsite.urls; "
        "from dmsite.runtime import scheduler; scheduler.load_jobs(slow=True);"
        "print([name for name in ('typst', 'vl_convert') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
