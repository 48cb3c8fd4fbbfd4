import io
from datetime import UTC, datetime

import pytest
import typst
from django.core import checks
from pypdf import PdfReader

from dmsite.documents import chart_process, pdf


@pytest.mark.parametrize(
    ("has_fonts", "name", "is_warned"),
    [(True, "みずほ銀行", False), (False, "みずほ銀行", True), (False, "Žürich", False)],
)
def test_a_pdf_and_the_deployment_check_warn_of_a_missing_font(monkeypatch, has_fonts, name, is_warned):
    if not has_fonts:
        monkeypatch.setattr(chart_process, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    paper = pdf.PdfDocument(
        title="Notice",
        subject="",
        readers="",
        issued_at=datetime.now(UTC),
        is_drill=False,
        blocks=[pdf.paragraph(name)],
    )
    assert ("has no font" in PdfReader(io.BytesIO(pdf.render(paper))).pages[0].extract_text()) == is_warned
    found = checks.run_checks(tags=["fonts"], include_deployment_checks=True)
    assert [warning.id for warning in found] == ([] if has_fonts else ["dmsite.W100"])
