"""Which sentence comes next."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest

from ippann.campaigns import ranking
from ippann.campaigns.models import Candidate
from ippann.cli import main
from ippann.learning.treebank import is_reserved
from ippann.projects.models import Project, Sentence
from parser_core.selection.strategies import STRATEGIES
from tests.ippann.conftest import Annotator, drain
from tests.parser_core.samples import attachments

TEXT = "Gulls wait\nThe old ferry left the pier at dawn\nBoats drift in the bay\nRain fell hard"


def start(api, **settings):
    response = api.post("projects/p/campaign/", **settings)
    assert response.status_code == 201, response.content
    drain()


def take(api):
    answer = api.post("projects/p/next/").json()
    if answer["sentence"]:
        Annotator(api, answer["sentence"]).do("confirm")
        return str(Sentence.objects.get(pk=answer["sentence"])), answer["reason"]
    return None, answer["reason"]


@pytest.mark.parametrize("strategy", [*STRATEGIES, "default"])
def test_every_strategy_hands_out_the_whole_pool_once_and_says_why(api, strategy):
    api.post("projects/p/learning/", online=False)
    api.upload(TEXT)
    start(api, strategy=strategy, batch_size=2)
    *given, end = (take(api) for _ in range(5))
    assert sorted(text for text, _ in given) == sorted(TEXT.splitlines())
    assert not [reason for _, reason in given if "being ranked" in reason]
    assert end == (None, "The campaign has ended. Its pool is used up.")


def test_the_best_comes_first_with_its_reason_in_the_editor(api, visitor):
    api.upload(TEXT)
    start(api, strategy="length")
    page = visitor.get("/projects/p/next/", follow=True)
    assert "At 8 tokens, it is among the longest." in page.text


def test_two_annotators_get_different_sentences_and_keep_them(api, colleague):
    api.upload(TEXT)
    start(api, strategy="length")
    given = [one.post("projects/p/next/").json()["sentence"] for one in (api, colleague, api)]
    assert given[0] == given[2] != given[1]


def test_a_batch_passes_over_near_duplicates(api):
    api.upload("see Figure 1 for much more\nsee Figure 2 for much more\nGulls wait")
    start(api, strategy="length", batch_size=2)
    assert [take(api)[0] for _ in range(2)] == ["see Figure 1 for much more", "Gulls wait"]


def test_a_default_batch_does_not_teach_one_word_twice(blank):
    blank.upload_gold(attachments(0, 10))
    drain()
    lines = ["xa vid xa na xa", "xa xa vid", "xa na xa xa xa vid", "yb vid yb", "vid yb na"]
    blank.upload("\n".join(lines))
    start(blank, batch_size=2)
    first, second = (set(take(blank)[0].split()) for _ in range(2))
    assert {"xa", "yb"} <= first | second


def test_a_pool_is_matched_across_ranges_of_ids(api, monkeypatch):
    monkeypatch.setattr(ranking, "_IDS_AT_ONCE", 3)
    api.upload(TEXT)
    start(api, strategy="length")
    api.open(1).do("confirm")
    api.upload("Fog came in\nThe tide turned\nNets dried")
    drain()
    waiting = {str(one.sentence) for one in Candidate.objects.all()}
    assert waiting == {str(one) for one in Sentence.objects.filter(confirmed_at=None)}
    assert len(waiting) == 6


def test_the_page_offers_two_strategies_and_keeps_the_rest_under_more(api, visitor):
    first, more = visitor.get("/projects/p/campaign/").text.split("<summary>More</summary>")
    assert re.findall(r'name="strategy" value="([\w-]+)"( checked)?', first) == [
        ("new-words", " checked"),
        ("most-to-learn", ""),
    ]
    assert more.count('name="strategy"') == len(STRATEGIES) - 2


def test_the_page_says_what_the_next_trees_should_save(blank, visitor):
    project = Project.objects.get(slug="p")
    for trees in (0, 100, 300):
        project.parsers.create(key=f"v{trees}", trees=trees, number=trees, origin="trained")
        rate = (trees + 100) ** -0.5
        project.scores.create(key=f"v{trees}", trees=30, f1=80, tcac=rate, milestone=True)
    page = visitor.get("/projects/p/campaign/").text
    assert "The next 100 trees should save <strong>about 11% of the corrections" in page


def test_the_pool_is_the_chosen_documents_and_the_rule_ends_the_campaign(api):
    api.upload("Not this very long one at all , no")
    document = api.upload(TEXT).json()["documents"][0]["id"]
    assert api.post("projects/p/campaign/", stop="sentences").status_code == 400
    start(api, strategy="length", documents=[document], stop="sentences", target=1)
    assert take(api)[0] == TEXT.splitlines()[1]
    assert take(api) == (None, "The campaign has ended. It reached 1 sentence.")
    assert take(api) == ("Not this very long one at all , no", "It is next in document order.")


def test_the_pool_is_ranked_again_when_the_model_has_learnt(blank):
    trees = attachments(0, 12)
    blank.upload_words(trees)
    start(blank, strategy="entropy", batch_size=2)
    before = dict(Candidate.objects.filter(place=0).values_list("sentence", "score"))
    blank.open(0).build(trees[0])
    drain()
    after = dict(Candidate.objects.filter(place=0).values_list("sentence", "score"))
    assert len(after) > 5
    assert all(score != before[sentence] for sentence, score in after.items())


def test_no_strategy_sees_a_sentence_that_may_be_held_out(blank):
    blank.upload_words(attachments(0, 60))
    start(blank, strategy="length")
    ranked = [is_reserved(one.sentence.tokens) for one in Candidate.objects.filter(round__gt=0)]
    assert 40 < len(ranked) < 60
    assert not any(ranked)


def test_the_command_writes_a_point_a_round_as_json_csv_and_a_plot(tmp_path, capsys):
    for name, seed in (("pool", 0), ("test", 1)):
        (tmp_path / name).write_text("\n".join(map(str, attachments(seed, 20))))
    files = [str(tmp_path / name) for name in ("pool", "test", "out")]
    options = ["--strategy", "random", "gain", "--start", "2", "--batch", "3", "--rounds", "2"]
    assert main(["campaign", *files[:2], *options, "--json", "-o", files[2]]) == 0
    curves = json.loads(capsys.readouterr().out)
    assert [point["sentences"] for point in curves["gain"]] == [2, 5, 8]
    assert list(curves["random"][0]) == ["sentences", "constituents", "corrections", "f1", "tcac"]
    assert json.loads((tmp_path / "out/campaign.json").read_text()) == curves
    rows = list(csv.DictReader((tmp_path / "out/campaign.csv").read_text().splitlines()))
    assert float(rows[-1]["f1"]) == curves["gain"][-1]["f1"]
    assert len(ElementTree.parse(tmp_path / "out/campaign.svg").findall(".//{*}polyline")) == 14
    options = ["--strategy", "default", "random", "--start", "1", "--batch-constituents", "30"]
    assert main(["campaign", *files[:2], *options, "--repeats", "2", "-o", files[2]]) == 0
    assert "at equal TCAC; ± is the 95% interval" in capsys.readouterr().out
    curves = json.loads((tmp_path / "out/campaign.json").read_text())
    assert [point["sentences"] for point in curves["default"]][:3] == [1, 4, 7]
    assert main(["campaign", *files[:2], "--strategy", "best"]) == 1
    assert "no strategy 'best'" in capsys.readouterr().err
