import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from ippann.accounts.services import add_user, api_token


class Api:
    """The REST API as one user, in the project `p`."""

    def __init__(self, name):
        self.user = add_user(name, "a long secret", admin=False)
        self.client = APIClient(headers={"Authorization": f"Token {api_token(self.user)}"})

    def get(self, route):
        return self.client.get(f"/api/v1/{route}")

    def post(self, route, **body):
        return self.client.post(f"/api/v1/{route}", body, format="json")

    def upload(self, content, kind="tokens", name="a.txt", slug="p", **more):
        content = content.encode() if isinstance(content, str) else content
        body = {"file": SimpleUploadedFile(name, content), "kind": kind, **more}
        return self.client.post(f"/api/v1/projects/{slug}/documents/", body)

    def sentences(self, slug="p"):
        return self.get(f"projects/{slug}/sentences/").json()["results"]

    def export(self, query="as=ptb"):
        return self.get(f"projects/p/export/?{query}").getvalue().decode()

    def open(self, index=0, slug="p"):
        return Annotator(self, self.sentences(slug)[index]["id"])


class Annotator:
    def __init__(self, api, sentence):
        self.api, self.route = api, f"sentences/{sentence}/annotation/"
        self.now = api.get(self.route).json()

    def attempt(self, action, **body):
        return self.api.post(f"{self.route}{action}/", **{"version": self.now["version"], **body})

    def do(self, action, **body):
        response = self.attempt(action, **body)
        assert response.status_code == 200, response.content
        self.now = response.json()
        return self.now

    def relabel(self, position, label):
        return self.do(
            "corrections",
            **self.now["constituents"][position] | {"label": label},
            position=position,
        )


@pytest.fixture
def api(db):
    api = Api("ada")
    assert api.post("projects/", slug="p", name="P", model="english").status_code == 201
    return api


@pytest.fixture
def colleague(api):
    return Api("bo")
