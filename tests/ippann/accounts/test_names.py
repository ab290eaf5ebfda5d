"""User names that differ only in case."""

import pytest
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ippann.accounts.models import User
from ippann.accounts.services import add_user
from parser_core import InputError
from tests.ippann.accounts.test_accounts import SIGN_UP, invite, sign_in


@pytest.mark.parametrize(
    ("first", "second"), [("bo", "Bo"), ("Þóra", "þÓra"), ("Weiß", "WEISS"), ("Οδός", "ΟΔΌΣ")]
)
def test_a_name_that_is_taken_in_another_case_is_refused(api, client, first, second):
    add_user(first, None, admin=False)
    with pytest.raises(InputError, match="That name is taken"):
        add_user(second, None, admin=False)
    page = client.post(invite(api)["link"], SIGN_UP | {"username": second})
    assert "That name is taken" in page.text
    assert User.objects.count() == 2


def test_twins_from_an_earlier_release_both_still_sign_in(transactional_db):
    earlier = [("accounts", "0004_reset_mailed_at")]
    latest = MigrationExecutor(connection).loader.graph.leaf_nodes()
    users = MigrationExecutor(connection).migrate(earlier).apps.get_model("accounts.User").objects
    for name in ("ada", "Ada"):
        users.create(username=name, password=make_password(f"{name}'s secret"))
    MigrationExecutor(connection).migrate(latest)
    assert sign_in("ada's secret", "ada") == sign_in("Ada's secret", "Ada") == 302
    assert sign_in("ada's secret", "Ada") == 200
    for user in User.objects.all():
        user.full_clean()
        user.save()
    with pytest.raises(InputError, match="That name is taken"):
        add_user("ADA", None, admin=False)
