from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.utils import timezone

from ippann.accounts.sessions import SessionStore


def test_a_login_from_an_earlier_release_holds(api):
    earlier = db.SessionStore()
    earlier["who"] = "ada"
    earlier.create()
    assert SessionStore(earlier.session_key)["who"] == "ada"


def test_a_login_ends_when_it_expires(visitor):
    assert visitor.get("/").status_code == 200
    Session.objects.update(expire_date=timezone.now())
    assert visitor.get("/").status_code == 302
