"""The vectors are those that Transformers gives, and that released models were trained on."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from parser_core import InputError, train
from parser_core.scorers import Reading, load_encoder
from parser_core.scorers.encoder.checkpoint import map_weights
from tests.parser_core.tiny_encoders import FAMILIES, WIDTH, make_encoder

SENTENCES = [
    ["Gulls", "do", "n't", "wait", "."],
    ["Þór", "-LRB-", "\u200b", "北京", "unharbourablenesslessly"],
    ["The", "last", "ferry", "had", "left", "the", "quay", "before", "dawn"] * 2,
]


def by_transformers(name, sentences):
    """Word by word, in windows that overlap by half."""
    import torch
    from transformers import AutoModel, AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(name, add_prefix_space=True)
    model = AutoModel.from_pretrained(name).float().eval()
    window = min(tokenizer.model_max_length, model.config.max_position_embeddings, 512) - 4
    first, *_, last = tokenizer("a")["input_ids"]
    for tokens in sentences:
        words = tokenizer(tokens, add_special_tokens=False)["input_ids"]
        words = [ids[:16] or [tokenizer.unk_token_id] for ids in words]
        text = [piece for word in words for piece in word]
        readings = [[] for _ in text]
        for start in range(0, max(len(text) - window // 2, 1), window // 2):
            part = text[start : start + window]
            with torch.no_grad():
                output = model(torch.tensor([[first, *part, last]]), output_hidden_states=True)
            layers = torch.cat(output.hidden_states)[:, 1:-1].numpy()
            thirds = np.split(layers, [len(layers) // 3, 2 * len(layers) // 3])
            means = [third.mean(0) for third in thirds[1:]]
            states = np.hstack([(m / abs(m).mean(1, keepdims=True)).clip(-5, 5) for m in means])
            for at, state in enumerate(states):
                readings[start + at] += [state] * min(at + 1, len(part) - at)
        pieces = iter(np.mean(some, axis=0) for some in readings)
        yield np.array([np.mean([next(pieces) for _ in word], axis=0) for word in words])


def check_against_transformers(name):
    ours = load_encoder(name).encode(SENTENCES, Reading())
    for vectors, expected in zip(ours, by_transformers(name, SENTENCES), strict=True):
        assert vectors == pytest.approx(expected, abs=0.003)


@pytest.mark.usefixtures("neural")
@pytest.mark.parametrize(
    ("family", "dtype"), [*((f, "F32") for f in FAMILIES), ("bert", "F16"), ("roberta", "BF16")]
)
def test_each_family_agrees_with_transformers(tmp_path, family, dtype):
    name = make_encoder(tmp_path / "e", family, dtype=dtype)
    load_encoder(name).adaptable()
    check_against_transformers(name)


@pytest.mark.usefixtures("neural")
def test_a_published_encoder_agrees_with_transformers():
    load_encoder(name := "sentence-transformers/all-MiniLM-L6-v2").adaptable()
    check_against_transformers(name)


@pytest.fixture
def other_family(tmp_path):
    name = make_encoder(tmp_path / "e", "bert")
    config = Path(name, "config.json")
    config.write_text(json.dumps(json.loads(config.read_text()) | {"hidden_act": "relu"}))
    return name


@pytest.mark.usefixtures("neural")
def test_another_family_runs_through_transformers_and_stays_frozen(other_family):
    check_against_transformers(other_family)
    with pytest.raises(InputError, match="cannot be fine-tuned"):
        load_encoder(other_family).adaptable()


def test_without_the_extra_another_family_says_how_to_install_it(other_family, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match=r"pip install '\.\[neural\]'"):
        train([], scorer=other_family)


@pytest.mark.parametrize("damaged", ["config.json", "tokenizer.json", "model.safetensors"])
@pytest.mark.parametrize("kept", [0.0, 0.6])
def test_a_damaged_encoder_is_explained(tmp_path, damaged, kept):
    file = Path(make_encoder(tmp_path / "e"), damaged)
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    with pytest.raises(InputError, match="cannot be loaded"):
        train([], scorer=str(file.parent))


@pytest.mark.parametrize("folder", ["", "absent"])
def test_a_folder_that_holds_no_encoder_is_explained(tmp_path, folder):
    with pytest.raises(InputError, match="cannot be loaded"):
        train([], scorer=str(tmp_path / folder))


def test_weights_are_mapped_from_one_file_which_is_rewritten_once_if_unaligned(tmp_path, copies):
    good = map_weights(Path(make_encoder(tmp_path / "a"), "model.safetensors"))
    assert not copies.exists()
    file = Path(make_encoder(tmp_path / "b", aligned=False), "model.safetensors")
    map_weights(file)
    [copy] = copies.rglob("*.*")
    written = copy.stat().st_mtime_ns
    for name, array in map_weights(file).items():
        assert (array == good[name]).all()
        assert array.flags.aligned
        assert not array.flags.writeable  # as a private copy would be
        assert not good[name].flags.writeable
    assert copy.stat().st_mtime_ns == written


def test_a_cache_that_cannot_be_written_does_not_stop_the_encoder(tmp_path, copies):
    copies.write_text("not a folder")
    encoder = load_encoder(make_encoder(tmp_path / "e", aligned=False))
    assert encoder.vectors(("a", "b"), Reading()).shape == (2, 2 * WIDTH)


@pytest.mark.parametrize("family", FAMILIES)
def test_running_text_gives_every_word_a_vector_whatever_its_batch(tmp_path, family):
    encoder, natural = load_encoder(make_encoder(tmp_path / "e", family)), Reading(natural=True)
    sentences = [*SENTENCES, ["\u200b"], ["\ud800", "京" * 900] * 100]
    for tokens, vectors in zip(sentences, encoder.encode(sentences, natural), strict=True):
        assert encoder.split(tokens, True).pooling.sum(axis=1) == pytest.approx([1] * len(tokens))
        assert vectors == pytest.approx(encoder.vectors(tuple(tokens), natural), abs=0.003)
    assert encoder.split(sentences[-1], True).size() < 3 * 16 * 200


def test_two_words_may_share_a_piece(tmp_path):
    pooling = load_encoder(make_encoder(tmp_path / "e")).split(["do", "n't"], True).pooling
    assert pooling == pytest.approx(np.array([[0, 3, 0, 0, 0], [0, 1, 1, 1, 0]]) / 3)
