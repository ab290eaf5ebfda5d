"""Tokens that were stored as they are keep working, and only their digests remain."""

from hashlib import sha256
from typing import Any

from django.db import migrations


def hash_tokens(apps: Any, schema_editor: Any) -> None:
    connection = schema_editor.connection
    if "authtoken_token" not in connection.introspection.table_names():
        return
    tokens = apps.get_model("accounts.ApiToken").objects.using(connection.alias)
    with connection.cursor() as cursor:
        cursor.execute('SELECT "key", user_id FROM authtoken_token')
        for key, user in cursor.fetchall():
            digest = sha256(key.encode()).hexdigest()
            tokens.create(user_id=user, name="From the command line", digest=digest)
        cursor.execute("DROP TABLE authtoken_token")


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_teams")]

    operations = [migrations.RunPython(hash_tokens, migrations.RunPython.noop)]
