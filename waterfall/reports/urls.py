from django.urls import path

from waterfall.views import reports

urlpatterns = [
    path("report.<slug:extension>", reports.report, name="report_download"),
    path(
        "committee-report.<slug:extension>", reports.report, {"cut": True}, name="committee_report_download"
    ),
    path("case.json", reports.stored, {"part": "case"}, name="case_download"),
    path("result.json", reports.stored, {"part": "result"}, name="result_json_download"),
    path("trades.<slug:extension>", reports.trades, name="trades_download"),
    path("charges.<slug:extension>", reports.charges, name="charges_file_download"),
    *(
        path(f"{name}.<slug:extension>", reports.table, {"name": name}, name=f"released_{name}_download")
        for name in reports.TABLES
    ),
    path("statement.pdf", reports.statement, name="statement_pdf"),
    path("confirmation.pdf", reports.confirmation, name="confirmation_pdf"),
    path("parties/<int:party_id>/statement.pdf", reports.statement, name="party_statement_pdf"),
    path("parties/<int:party_id>/confirmation.pdf", reports.confirmation, name="party_confirmation_pdf"),
]
