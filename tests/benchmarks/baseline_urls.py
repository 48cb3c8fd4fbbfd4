"""The baseline of a submission: a view that stores the body in one row, and does nothing else."""

from django.db import connection, models
from django.http import HttpResponse
from django.urls import path
from django.views.decorators.csrf import csrf_exempt

from dmsite import urls


class Body(models.Model):
    content = models.BinaryField()

    class Meta:
        app_label = "benchmarks"


def make_table():
    with connection.schema_editor() as editor:
        editor.create_model(Body)


@csrf_exempt
def store(request):
    Body.objects.create(content=request.body)
    return HttpResponse()


handler500 = urls.handler500
urlpatterns = [path("api/bare", store), *urls.urlpatterns]
