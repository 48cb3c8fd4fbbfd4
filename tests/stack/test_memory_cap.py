"""The chart library cannot start under `ulimit -v`, and must not take a web process with it."""

DRAW = """
from dmsite.documents import chart_process, charts
chart_process.enable()
result = charts.render_svg([charts.layer({"type": "point"}, "rows")], {"rows": [{}]}, name="Größe")
"""


def test_the_web_processes_run_under_a_cap_on_address_space(new_stack):
    stack = new_stack(DMS_WEB_WORKERS=1)
    stack.server.command[:0] = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh"]
    stack.start()
    stack.wait_until(lambda: "A chart could not be drawn" in stack.logs(), "the first chart")
    assert stack.http("GET", "/accounts/login/").status_code == 200
    assert stack.server.stop() == 0
    assert stack.sql("SELECT has_ended FROM auctions_webprocess") == [(1,)]
    # Without the cap, the child process draws it.
    assert "mark-symbol" in stack.python(DRAW)
