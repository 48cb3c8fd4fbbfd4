from django.urls import include, path

from waterfall.views import proposals, results

_auction = [
    path("result/", results.result, name="result"),
    path("result/restate/", proposals.restate, name="restate"),
    path("own-result/", results.own_result, name="own_result"),
    path("awards/<int:award_id>/", results.award, name="award"),
]
urlpatterns = [path("auctions/<int:auction_id>/", include(_auction))]
