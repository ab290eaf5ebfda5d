from django.core.validators import RegexValidator, URLValidator
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("projects", "0004_prediction_and_language")]

    operations = [
        migrations.AddField(
            model_name="label",
            name="key",
            field=models.CharField(
                blank=True,
                help_text="With Shift, this letter puts the label on what is selected in the editor.",
                max_length=1,
                validators=[RegexValidator("^[A-Za-z]$", "Give one letter from A to Z.")],
            ),
        ),
        migrations.AddField(
            model_name="label",
            name="guidelines",
            field=models.CharField(
                blank=True,
                help_text="The web address of your guidelines for it.",
                max_length=500,
                validators=[URLValidator(["http", "https"])],
            ),
        ),
    ]
