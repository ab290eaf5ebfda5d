import pytest

GOOD = "(S (NP-SBJ (N gulls)) (VP (V cry)))"
BAD = "(S (NP-SBJ (N we)) (VP (V saw) (NP-SBJ (N it))) (ADVP (ADV today)))"
OBJECT, ADVERB = 5, 7
MESSAGE = "An object cannot be a subject."
RULE = {
    "name": "object",
    "message": MESSAGE,
    "pattern": "NP-SBJ=n > VP",
    "severity": "error",
    "fix": "relabel n NP-OBJ",
}


def add(api, **changes):
    response = api.post("projects/p/rules/", **RULE | changes)
    assert response.status_code == 201, response.content
    return next(one for one in response.json() if one["name"] == (RULE | changes)["name"])


def counts(api):
    return {one["name"]: one["violations"] for one in api.get("projects/p/rules/").json()}


def broken(annotator):
    return [one for one in annotator.now["violations"] if not one["built_in"]]


def first(annotator):
    return {name: broken(annotator)[0][name] for name in ("rule", "key")}


def waive(annotator, reason="It is a quotation."):
    return annotator.do("waive", **first(annotator), reason=reason)


@pytest.fixture
def ada(blank):
    """A project with one rule, and a draft that breaks it."""
    blank.upload(f"{BAD}\n{GOOD}", "draft")
    add(blank)
    return blank
