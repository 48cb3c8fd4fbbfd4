from django.db import migrations

from dmsite.db.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("dmsite", "0001_initial")]
    operations = [append_only("audit_log")]
