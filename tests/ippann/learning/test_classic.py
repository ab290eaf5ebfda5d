"""Choosing classic grammars, and reading what they have learnt."""

import html
import json
import re

from ippann.learning.models import Learning
from ippann.projects.models import Project
from tests.ippann.conftest import drain
from tests.parser_core.scorers.classic.test_scoring import by_verb, trained

PAGE = "/projects/p/parser/"


def test_they_are_chosen_on_the_page_and_their_fragments_lead_to_trees(blank):
    blank.upload_gold(by_verb(0, 120))
    drain()
    browser = blank.browser()
    assert browser.post(PAGE, {"scorer": "none", "classic": ["dop", "latent"]}).status_code == 302
    drain()
    assert Learning.of(Project.objects.get()).scorer == "latent+dop"
    page = browser.get(PAGE).text
    assert "scorer: latent+dop" in page
    assert re.findall(r'value="([\w-]+)"[^>]* checked', page) == ["none", "latent", "dop"]

    assert "Choose a phrase or a tag to see" in browser.get(f"{PAGE}grammar/").text
    page = browser.get(f"{PAGE}grammar/?label=VP").text
    assert "<bdi>put</bdi>" in page.partition('id="subcategories"')[2]
    page = browser.get(f"{PAGE}grammar/?label=PP").text
    links = re.findall(r'<a href="([^"]*search[^"]*)">(\(PP[^<]*)</a></th><td>(\d+)', page)
    assert len(links) > 3
    for address, fragment, times in links:
        found = browser.get(f"{html.unescape(address)}&count=1").json()["count"]
        assert int(times) <= found <= 1.5 * int(times), fragment  # some trees are held out


def test_with_few_trees_the_job_says_which_are_missing(blank):
    blank.upload_gold(by_verb(0, 5))
    blank.post("projects/p/train/", scorer="latent")
    drain()
    assert "It lacks latent" in Project.objects.get().jobs.get(kind="train").detail


def test_a_joined_encoder_has_to_be_allowed(blank, settings):
    settings.ENCODERS = []
    blank.upload_gold(by_verb(0, 5))
    drain()
    page = blank.browser().post(PAGE, {"scorer": "encoder", "encoder": "a/b", "classic": "dop"})
    assert "add a/b to IPPANN_ENCODERS" in page.text


def test_the_commands_print_subcategories_and_fragments(run, tmp_path):
    trained("latent+lexicalised+dop").save(model := tmp_path / "m")
    (trees := tmp_path / "t.mrg").write_text("\n".join(map(str, by_verb(0, 120))))
    assert "IN-1\t" in run("grammar", "subcategories", model)[1]
    rows = json.loads(run("grammar", "fragments", model, "--label", "PP", "--json")[1])
    assert rows[0]["count"] == 120
    assert "(PP (IN on) (NP NN))" in [row["fragment"] for row in rows]
    for row in rows:
        assert len(run("search", row["tregex"], trees)[1].splitlines()) == row["count"]
    assert "No fragment has" in run("grammar", "fragments", model, "--label", "ZP")[2]
    assert "--scorer latent" in run("grammar", "subcategories", "english")[2]
    assert "--scorer dop" in run("grammar", "fragments", "english")[2]
