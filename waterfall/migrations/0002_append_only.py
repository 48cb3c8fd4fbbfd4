from django.db import migrations

from dmsite.db.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("waterfall", "0001_initial")]
    operations = [append_only("waterfall_result", "waterfall_award")]
