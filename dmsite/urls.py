from django.urls import include, path

from dmsite.web import error_views

handler400 = error_views.bad_request
handler500 = error_views.server_error
urlpatterns = [
    path("form-token", error_views.form_token, name="form_token"),
    path("", include("waterfall.api.urls")),
    path("", include("members.urls")),
    path("", include("auctions.urls")),
    path("", include("waterfall.urls")),
]
