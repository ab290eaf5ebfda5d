from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0005_label_keys_and_guidelines"),
    ]

    operations = [
        migrations.CreateModel(
            name="BaseFile",
            fields=[
                ("digest", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="parser",
            name="base_digest",
            field=models.CharField(
                blank=True,
                default="",
                help_text="Of its content, if that is bundled.",
                max_length=100,
            ),
        ),
    ]
