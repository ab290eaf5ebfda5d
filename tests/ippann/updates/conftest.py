import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.projects.models import Document
from tests.ippann.conftest import drain

TREES = [
    "( (IP-MAT (NP-SBJ (D The) (N skiff))\n\t  (VBD sank)\n\t  (ADVP (ADV slowly)))\n  (ID T,1))",
    "( (IP-MAT (NP-SBJ (PRO We))\n\t  (VBD swam)\n\t  (PP (P to)\n"
    "\t      (NP (N shore))))\n  (ID T,2))",
    "( (IP-MAT (NP-SBJ (N Night))\n\t  (VBD fell))\n"
    "  (IP-MAT (NP-SBJ (NS owls))\n\t  (VBD called))\n  (ID T,3))",
    "( (IP-MAT (NP-SBJ (Q Nobody))\n\t  (VBD slept)\n\t  (ADVP (ADV well)))\n  (ID T,4))",
]
NEW = "( (IP-MAT (NP-SBJ (N Morning))\n\t  (VBD came))\n  (ID T,9))"
HALVES = [
    "( (IP-MAT (NP-SBJ (N Night))\n\t  (VBD fell))\n  (ID T,3))",
    "( (IP-MAT (NP-SBJ (NS owls))\n\t  (VBD called))\n  (ID T,3a))",
]


def file_of(*trees):
    return "\n\n".join(trees) + "\n"


FILE = file_of(*TREES)


def send(api, content, name="t.psd", **more):
    content = content.encode() if isinstance(content, str) else content
    route = f"/api/v1/projects/p/documents/{Document.objects.first().pk}/update/"
    return api.client.post(route, {"file": SimpleUploadedFile(name, content), **more})


def update(api, content, **more):
    """Return the numbers of changed, added and removed sentences, and of conflicts."""
    response = send(api, content, **more)
    assert response.status_code == 200, response.content
    return tuple(response.json()[name] for name in ("changed", "added", "removed", "conflicts"))


def exported(api):
    return api.export(f"as=original&document={Document.objects.first().pk}")


def relabel(api, index, old, new, confirm=True):
    annotator = api.open(index)
    labels = [node["label"] for node in annotator.now["constituents"]]
    annotator.relabel(labels.index(old), new)
    if confirm:
        annotator.do("confirm")
    return annotator


def undo(api, back=0):
    """Undo the latest revision, or one `back` before it, and return the undo's outcome."""
    pk = api.get("projects/p/revisions/").json()["results"][back]["id"]
    undoing = api.post(f"projects/p/revisions/{pk}/undo/").json()
    drain()
    return api.get(f"projects/p/revisions/{undoing['id']}/").json()


@pytest.fixture
def team(blank):
    """A project that learns nothing, to keep the tests quick."""
    blank.post("projects/p/learning/", online=False)
    return blank


@pytest.fixture
def gold(team):
    assert team.upload(FILE, "gold", "t.psd").status_code == 201
    return team


@pytest.fixture
def drafts(team):
    assert team.upload(FILE, "draft", "t.psd").status_code == 201
    return team
