import re
from datetime import timedelta

from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone

from ippann.accounts.models import ApiToken, User
from ippann.teams.models import Invitation
from tests.ippann.conftest import Api

NEW = {"new_password1": "another long one", "new_password2": "another long one"}
SIGN_UP = {"username": "cy", "password1": "a long secret", "password2": "a long secret"}


def sign_in(password, name="ada", **more):
    return Client(**more).post("/login/", {"username": name, "password": password}).status_code


def roles(api):
    return {one["user"]: one["role"] for one in api.get("projects/p/members/").json()}


def invite(api, role="annotator"):
    return api.post("projects/p/invitations/", role=role).json()


def test_an_invitation_makes_one_account_with_its_role(api, client):
    link = invite(api, "reviewer")["link"]
    assert "role of reviewer" in client.get(link).text
    assert client.post(link, SIGN_UP).url == "/projects/p/"
    assert Client().post(link, SIGN_UP | {"username": "di"}).status_code == 404
    assert roles(api) == {"ada": "manager", "cy": "reviewer"}
    assert not User.objects.filter(username="di").exists()


def test_an_existing_user_can_join_and_is_never_demoted(api, visitor):
    link = invite(api, "viewer")["link"]
    visitor.post(link)
    Api("cy").browser().post(link)
    assert roles(api) == {"ada": "manager", "cy": "viewer"}


def test_an_invitation_ends_when_revoked_or_old_or_its_maker_is_demoted(api, client):
    old = invite(api)
    Invitation.objects.update(expires_at=timezone.now())
    revoked, orphaned = invite(api), invite(api.hire("cy", "manager"))
    assert client.get(orphaned["link"]).status_code == 200
    api.delete(f"projects/p/invitations/{revoked['id']}/")
    api.post("projects/p/members/", user="cy", role="reviewer")
    assert {client.get(one["link"]).status_code for one in (old, revoked, orphaned)} == {404}


def test_the_last_manager_stays(api):
    for role in ("viewer", None):
        assert "needs a manager" in api.post("projects/p/members/", user="ada", role=role).text
    assert roles(api) == {"ada": "manager"}


def test_a_token_is_shown_once_stored_as_a_digest_and_can_be_revoked(api, visitor, client):
    page = visitor.post("/account/", {"name": "A script"}).text
    secret = re.search(r'id="secret" readonly value="(\w+)"', page)[1]
    headers, stored = {"Authorization": f"Token {secret}"}, ApiToken.objects.get(name="A script")
    assert secret not in visitor.get("/account/").text + stored.digest
    Api("cy").browser().post("/account/", {"revoke": stored.digest})
    assert client.get("/api/v1/projects/", headers=headers).status_code == 200
    visitor.post("/account/", {"revoke": stored.digest})
    assert client.get("/api/v1/projects/", headers=headers).status_code == 401
    assert api.get("projects/").status_code == 200


def test_changing_the_password_needs_the_old_one_and_signs_other_browsers_out(api, visitor):
    other = api.browser()
    assert "incorrectly" in visitor.post("/account/", NEW | {"old_password": "guess"}).text
    visitor.post("/account/", NEW | {"old_password": "a long secret"})
    assert (visitor.get("/").status_code, other.get("/").status_code) == (200, 302)
    assert (sign_in("a long secret"), sign_in("another long one")) == (200, 302)


def test_five_wrong_passwords_lock_that_name_at_that_address_for_a_while(api, colleague):
    assert [sign_in("guess") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in("a long secret") == 429
    assert (
        sign_in("a long secret", "bo") == sign_in("a long secret", REMOTE_ADDR="192.0.2.1") == 302
    )
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in("a long secret") == 302


def test_an_administrators_reset_link_works_once_and_lifts_a_lock(api, colleague, visitor, client):
    assert visitor.post("/users/", {"reset": "bo"}).status_code == 403
    User.objects.filter(username="ada").update(is_superuser=True)
    for _ in range(5):
        sign_in("guess", "bo")
    link = re.search(r'value="(http[^"]+)"', visitor.post("/users/", {"reset": "bo"}).text)[1]
    assert client.post(client.get(link).url, NEW).url == "/"
    assert sign_in("another long one", "bo") == 302
    assert "does not work" in Client().get(link, follow=True).text


def test_someone_who_is_locked_out_loses_their_token_and_their_session(api, colleague, visitor):
    User.objects.filter(username="ada").update(is_superuser=True)
    browser = colleague.browser()
    visitor.post("/users/", {"toggle": "bo"})
    assert (colleague.get("projects/").status_code, browser.get("/").status_code) == (401, 302)


def test_a_reset_link_is_mailed_only_where_mail_is_set_up(visitor, client, settings, mailoutbox):
    visitor.post("/account/", {"email": "ada@example.org"})
    assert "Ask the administrator" in client.post("/reset/", {"email": "ada@example.org"}).text
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, "https://trees.example.org"
    client.post("/reset/", {"email": "ada@example.org"})
    (mail,) = mailoutbox
    path = re.search(r"https://trees.example.org(/reset/\S+)", mail.body)[1]
    client.post(client.get(path).url, NEW)
    assert sign_in("another long one") == 302


def test_an_account_gets_one_reset_mail_in_a_quarter_of_an_hour(
    api, colleague, client, settings, mailoutbox
):
    def ask(address):
        return client.post("/reset/", {"email": address}, follow=True).text

    settings.SENDS_MAIL = True
    for user in (api.user, colleague.user):
        user.email = f"{user.username}@example.org"
        user.save()
    for address in ("ada", "ADA", "bo", "ada", "nobody"):
        assert "a link is on its way" in ask(f"{address}@example.org")
    for minutes, sent in ((14, ["ada", "bo"]), (16, ["ada", "bo", "ada"])):
        api.user.reset_mailed_at = timezone.now() - timedelta(minutes=minutes)
        api.user.save()
        ask("ada@example.org")
        assert [mail.to for mail in mailoutbox] == [[f"{name}@example.org"] for name in sent]


def test_a_shared_server_fetches_only_the_encoders_that_it_lists(api, settings):
    settings.ENCODERS = ["listed"]
    assert "IPPANN_ENCODERS" in api.post("projects/p/train/", scorer="other").json()["detail"]
