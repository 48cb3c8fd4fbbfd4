from django.urls import include, path

from waterfall.results.views import results, shared

_auction = [
    path("bids/proof.json", results.inclusion_proof, name="inclusion_proof"),
    path("figures/<slug:key>/charts/<slug:subject>/", shared.result_charts, name="charts"),
    path("figures/<slug:key>/why/", shared.explain, name="explain"),
    path("result/", results.result_detail, name="result"),
    path("own-result/", results.own_result, name="own_result"),
    path("awards/<int:award_id>/", results.award_detail, name="award"),
]
urlpatterns = [
    path("auctions/<int:auction_id>/", include(_auction)),
]
