from django.db import migrations

import ippann.web.fields


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0010_definitions"),
    ]

    operations = [
        migrations.AddField(
            model_name="document",
            name="metadata",
            field=ippann.web.fields.ExactJSON(
                default=dict, help_text="Its date, genre and so on, as texts by field."
            ),
        ),
    ]
