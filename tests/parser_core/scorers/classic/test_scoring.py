"""The classic grammars in a model."""

import io
import json
import zipfile
from functools import cache
from random import Random

import pytest

from parser_core import Constituent, InputError, Pin, load_model, train
from parser_core.model import file_content, grammar_of, model_from, parts_of
from parser_core.scorers import CLASSIC, Recipe
from parser_core.training import Learner, TrainingExample, reestimate
from tests.parser_core.scorers.classic.derivations import quiet
from tests.parser_core.traces import trees_of


def by_verb(seed, count):
    """Where a phrase attaches depends on the verb, which the plain grammar cannot see."""
    random, lines = Random(seed), []
    for _ in range(count):
        a, b, c = (f"(NP (NN {random.choice(['gull', 'net', 'boat', 'rope'])}))" for _ in "abc")
        verb, phrase = random.choice(["put", "laid", "saw", "had"]), f"(PP (IN on) {c})"
        objects = f"{b} {phrase}" if verb in ("put", "laid") else f"(NP {b} {phrase})"
        lines.append(f"(S {a} (VP (VBD {verb}) {objects}))")
    return trees_of("\n".join(lines))


@cache
def trained(scorer):
    return train(by_verb(0, 120), scorer=scorer)


def right(model):
    return sum(model.analyse(tree.tokens).best() == tree for tree in by_verb(1, 20))


@pytest.mark.parametrize("scorer", [*CLASSIC, "latent+lexicalised+dop", "features+latent"])
def test_it_learns_what_the_plain_grammar_cannot_and_is_stored_whole(scorer, tmp_path):
    model = trained(scorer)
    model.save(tmp_path / "m")
    again, tokens = load_model(tmp_path / "m"), by_verb(1, 1)[0].tokens
    assert (model.scorer, again.scorer) == (scorer, scorer)
    assert again.analyse(tokens).k_best(3) == model.analyse(tokens).k_best(3)
    assert file_content(again) == file_content(model)
    assert (right(trained("none")), right(model)) == (10, 20)


@pytest.mark.parametrize("scorer", CLASSIC)
def test_its_own_posteriors_follow_the_verb(scorer):
    classic, grammar = parts_of(trained(scorer)).classic, grammar_of(trained(scorer))
    put, saw = (
        classic.scores(["gull", verb, "net", "on", "boat"], grammar)[0].of_chain(
            grammar, (2, 5), ("NP",)
        )
        for verb in ("put", "saw")
    )
    assert saw > put + 1


def test_the_same_trees_give_the_same_file():
    name = "latent+lexicalised+dop"
    assert file_content(train(by_verb(0, 120), scorer=name)) == file_content(trained(name))


@pytest.mark.parametrize("scorer", CLASSIC)
def test_any_sentence_gets_a_tree_and_any_correction_holds(scorer):
    model = trained(scorer)
    for tokens in (["on"], ["on", "on", "put"], ["gull", "put", "net", *["on", "boat"] * 60]):
        assert model.analyse(tokens).best().tokens == tuple(tokens)
    analysis = model.analyse(["gull", "put", "net", "on", "boat"])
    assert Constituent("NP", 2, 5) not in analysis.best().constituents
    assert Constituent("NP", 2, 5) in analysis.best(pins=[Pin(2, 5, "NP")]).constituents
    assert analysis.best([Constituent("NEW", 0, 2)]).constituents[0] == Constituent("NEW", 0, 2)


def test_labels_that_are_learnt_online_are_proposed_for_other_words():
    learner = Learner.of(trained("latent"))
    for at, noun in enumerate(["gull", "net", "boat"]):
        (tree,) = trees_of(f"(S (NP (NN {noun})) (PRED (COP is) (NP (NN {noun}))))")
        learner = learner.learning({at: TrainingExample.of("", tree)})
    assert learner.model.scorer == "latent"
    assert "(PRED (COP is)" in str(learner.model.analyse(["rope", "is", "rope"]).best())


def test_retraining_keeps_the_starting_models_grammars_until_the_project_has_enough_trees():
    def again(start, count, scorer):
        trees = {at: ("", tree) for at, tree in enumerate(by_verb(2, count))}
        return parts_of(reestimate(trained(start), trees, scorer, quiet).model).classic

    for name in ("latent", "features+latent"):
        own = parts_of(trained(name)).classic.backbone
        assert again(name, 10, name).backbone is own
        assert again(name, 60, name).backbone is not own
    assert again("features+latent", 10, "features") is None
    assert [one.name for one in again("features+latent", 60, "features+dop").members] == ["dop"]


def test_names(tmp_path):
    assert str(Recipe.named("dop+features+latent+dop")) == "features+latent+dop"
    assert str(Recipe.named("none+dop")) == "dop"
    assert Recipe.named("some/encoder+latent") == ("some/encoder", ("latent",))
    (folder := tmp_path / "a+latent").mkdir()
    (folder / "config.json").touch()
    assert Recipe.named(str(folder)).checked() == (str(folder), ())
    with pytest.raises(InputError, match="at most one of 'features' and an encoder"):
        train([], scorer="features+lattent")


def changed(scorer, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(file_content(trained(scorer)))) as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as target,
    ):
        assert name in source.namelist()
        for one in source.namelist():
            target.writestr(one, change(source.read(one)) if one == name else source.read(one))
    return stream


@pytest.mark.parametrize("scorer", CLASSIC)
def test_an_array_that_is_cut_short_is_refused(scorer):
    for key in parts_of(trained(scorer)).classic.members[0].grammar.arrays:
        with pytest.raises(InputError, match="damaged"):
            model_from(changed(scorer, f"{scorer}/{key}", lambda content: content[:-8]), "m")


@pytest.mark.parametrize(("column", "value"), [(c, v) for c in range(5) for v in (-2, 999, 2**40)])
def test_a_rule_that_names_what_is_not_there_is_refused(column, value):
    def change(content):
        (data := json.loads(content))["backbone"]["rules"][-1][column] = value
        return json.dumps(data)

    with pytest.raises(InputError, match="damaged"):
        model_from(changed("dop", "classic.json", change), "m")
