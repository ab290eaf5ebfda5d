from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_hash_tokens")]

    operations = [
        migrations.AddField(
            model_name="user",
            name="reset_mailed_at",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
    ]
