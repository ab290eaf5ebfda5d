import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from ippann.accounts.services import add_user
from ippann.accounts.tokens import api_token
from ippann.cli import main
from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.learning.models import Learning
from ippann.projects.models import Project
from parser_core import Constituent, Tree
from parser_core.evaluation.effort import corrections


def drain():
    """Do the waiting jobs as a worker would, and those that they ask for."""
    while job := Job.objects.filter(state="queued").order_by("pk").first():
        run_job(job.pk)
    assert not [job.detail for job in Job.objects.filter(state="failed")]


class Api:
    """The REST API as one user, in the project `p`."""

    def __init__(self, name):
        self.user = add_user(name, "a long secret", admin=False)
        self.client = APIClient(headers={"Authorization": f"Token {api_token(self.user)}"})

    def get(self, route):
        return self.client.get(f"/api/v1/{route}")

    def post(self, route, **body):
        return self.client.post(f"/api/v1/{route}", body, format="json")

    def patch(self, route, **body):
        return self.client.patch(f"/api/v1/{route}", body, format="json")

    def delete(self, route):
        return self.client.delete(f"/api/v1/{route}")

    def hire(self, name, role):
        other = Api(name)
        assert self.post("projects/p/members/", user=name, role=role).status_code == 200
        return other

    def browser(self):
        (browser := Client()).force_login(self.user)
        return browser

    def next(self, **body):
        return self.post("projects/p/next/", **body).json()["sentence"]

    def upload(self, content, kind="tokens", name="a.txt", slug="p", **more):
        content = content.encode() if isinstance(content, str) else content
        body = {"file": SimpleUploadedFile(name, content), "kind": kind, **more}
        return self.client.post(f"/api/v1/projects/{slug}/documents/", body)

    def upload_words(self, trees, **more):
        return self.upload("\n".join(" ".join(tree.tokens) for tree in trees), **more)

    def upload_gold(self, trees, **more):
        return self.upload("\n".join(map(str, trees)), "gold", **more)

    def sentences(self, slug="p"):
        return self.get(f"projects/{slug}/sentences/?page_size=1000").json()["results"]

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

    def build(self, gold):
        """As the simulated annotator does, and confirm."""

        def tree(answer):
            return Tree(gold.tokens, tuple(Constituent(**n) for n in answer["constituents"]))

        def correct(prefix):
            return tree(self.do("corrections", position=len(prefix) - 1, **prefix[-1]._asdict()))

        list(corrections(tree(self.now), gold, correct))
        return self.do("confirm")


@pytest.fixture
def api(db):
    api = Api("ada")
    assert api.post("projects/", slug="p", name="P", model="english").status_code == 201
    return api


@pytest.fixture
def colleague(api):
    return api.hire("bo", "annotator")


@pytest.fixture
def visitor(api):
    return api.browser()


@pytest.fixture
def blank(api):
    """The project starts with no parser, and trains the grammar alone, which takes no time."""
    Project.objects.update(model="")
    Learning.objects.update_or_create(project=Project.objects.get(), defaults={"scorer": "none"})
    return api


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
