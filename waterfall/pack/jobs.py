from collections.abc import Iterable

from dmsite.runtime.scheduler import Job
from waterfall.models import DefaultFile
from waterfall.pack.actions import make_file


def _due() -> Iterable[int]:
    return DefaultFile.objects.filter(made_at=None).values_list("pk", flat=True)


MAKE = Job(_due, make_file, slow=True)
