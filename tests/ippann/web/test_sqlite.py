from contextlib import suppress

import pytest
from django.db import IntegrityError, connection, transaction

from ippann.projects.models import Project
from ippann.web.sqlite import base


def fail():
    raise ZeroDivisionError


def break_a_foreign_key():
    Project.objects.create(slug="p", created_by_id=404)


@pytest.mark.parametrize("inside", [list, fail, break_a_foreign_key, lambda: connection.close()])
def test_however_a_transaction_ends_the_next_writer_can_start(transactional_db, inside):
    if connection.vendor != "sqlite":
        pytest.skip("needs SQLite")
    with suppress(ZeroDivisionError, IntegrityError), transaction.atomic():
        assert base._writing.locked()
        inside()
    assert not base._writing.locked()
