from django.urls import include, path

urlpatterns = [
    path("", include("waterfall.urls.console")),
]
