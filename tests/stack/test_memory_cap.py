"""The chart library cannot start under `ulimit -v`, and must not take a web process with it."""

from dmsite.web.vega import bundle_url

RENDER = """
import io, resource, sys
from pypdf import PdfReader
from dmsite.db import clock
from dmsite.documents import chart_process, charts, pdf

def text_of_a_pdf_with_a_chart():
    chart = charts.Chart([charts.layer({"type": "text", "text": "Größe"}, "rows")], {"rows": [{}]}, name="")
    fields = dict(title="T", subject="S", readers="R", issued_at=clock.now(), is_drill=False)
    content = pdf.render(pdf.PdfDocument(**fields, blocks=[pdf.chart(chart, "A chart")]))
    return PdfReader(io.BytesIO(content)).pages[0].extract_text()

chart_process.enable()
chart_process._typeset_here = None  # So that typesetting in this process would fail.
free = text_of_a_pdf_with_a_chart()
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
result = [free, text_of_a_pdf_with_a_chart(), "vl_convert" in sys.modules]
"""


def test_the_web_processes_run_under_a_cap_on_address_space(new_stack):
    stack = new_stack(DMS_WEB_WORKERS=1)
    stack.server.command[:0] = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh"]
    stack.start(from_scratch=True)
    assert stack.http("GET", bundle_url()).status_code == 503
    stack.wait_until(lambda: "The chart library could not be built" in stack.logs(), "the log's line")
    assert stack.http("GET", "/accounts/login/").status_code == 200
    assert stack.server.stop() == 0
    assert stack.sql("SELECT has_ended FROM auctions_webprocess") == [(1,)]

    free, capped, loaded = stack.python(RENDER)
    assert "Größe" in free
    assert "could not draw this chart" in capped
    assert not loaded
