"""Encoders with random weights, small enough to make in a test, and a hub that serves them."""

import hashlib
import json
import string
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
from huggingface_hub import constants
from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors

from parser_core.scorers.encoder import loading

FAMILIES = ("bert", "roberta", "xlm-roberta")
WIDTH, LAYERS, POSITIONS = 16, 5, 40
COMMIT = "c0ffee" + "0" * 34


def make_encoder(folder, family="roberta", seed=0, dtype="F32", aligned=True, layers=LAYERS):
    folder.mkdir(parents=True)
    tokenizer = _tokenizer(family)
    tokenizer.save(str(folder / "tokenizer.json"))
    config = {
        "model_type": family,
        "vocab_size": tokenizer.get_vocab_size(),
        "hidden_size": WIDTH,
        "intermediate_size": 2 * WIDTH,
        "num_attention_heads": 2,
        "num_hidden_layers": layers,
        "max_position_embeddings": POSITIONS,
        "pad_token_id": int(family != "bert"),
    }
    (folder / "config.json").write_text(json.dumps(config))
    prefix, random = "bert." if family == "bert" else "roberta.", np.random.default_rng(seed)
    header, data = {}, b""
    for name, shape in _shapes(config).items():
        array = (0.2 * random.standard_normal(shape) + ("Norm.weight" in name)).astype("<f4")
        stored = {"F32": array, "F16": array.astype("<f2"), "BF16": array.view("<u2")[..., 1::2]}
        start, data = len(data), data + stored[dtype].tobytes()
        header[prefix + name] = {"dtype": dtype, "shape": shape, "data_offsets": [start, len(data)]}
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 8 + (0 if aligned else 2))
    (folder / "model.safetensors").write_bytes(len(text).to_bytes(8, "little") + text + data)
    return str(folder)


def _shapes(config):
    shapes = {
        "embeddings.word_embeddings.weight": (config["vocab_size"], WIDTH),
        "embeddings.position_embeddings.weight": (POSITIONS, WIDTH),
        "embeddings.token_type_embeddings.weight": (2, WIDTH),
    }
    parts = {"embeddings.LayerNorm": (WIDTH,)}
    layer = {f"attention.self.{name}": (WIDTH, WIDTH) for name in ("query", "key", "value")} | {
        "attention.output.dense": (WIDTH, WIDTH),
        "attention.output.LayerNorm": (WIDTH,),
        "intermediate.dense": (2 * WIDTH, WIDTH),
        "output.dense": (WIDTH, 2 * WIDTH),
        "output.LayerNorm": (WIDTH,),
    }
    for number in range(config["num_hidden_layers"]):
        parts |= {f"encoder.layer.{number}.{name}": shape for name, shape in layer.items()}
    for name, shape in parts.items():
        shapes |= {f"{name}.weight": shape, f"{name}.bias": shape[:1]}
    return shapes


def _tokenizer(family):
    def numbered(pieces):
        return {piece: number for number, piece in enumerate(pieces)}

    letters, special = [*string.ascii_letters, *string.punctuation], ["<s>", "<pad>", "</s>"]
    special += ["<unk>", "<mask>"]
    if family == "bert":
        special = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]"]
        pieces = numbered([*special, *letters, *(f"##{letter}" for letter in letters)])
        tokenizer = Tokenizer(models.WordPiece(pieces, unk_token="[UNK]"))
        tokenizer.normalizer = normalizers.BertNormalizer()
        tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
        tokenizer.post_processor = processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    elif family == "roberta":
        merges = [("Ġ", "d"), ("Ġd", "o"), ("Ġdo", "n")]
        pieces = [*special, *sorted(pre_tokenizers.ByteLevel.alphabet()), *map("".join, merges)]
        tokenizer = Tokenizer(models.BPE(numbered(pieces), merges))
        tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        tokenizer.post_processor = processors.RobertaProcessing(
            ("</s>", 2), ("<s>", 0), True, False
        )
    else:
        tokenizer = Tokenizer(models.Unigram([(p, -1.0) for p in [*special, "▁", *letters]], 3))
        tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
        tokenizer.post_processor = processors.BertProcessing(("</s>", 2), ("<s>", 0))
    tokenizer.add_special_tokens(special)
    return tokenizer


def forget_encoders():
    loading.load_encoder.cache_clear()
    loading._opened.cache_clear()


@contextmanager
def local_hub(folder, monkeypatch):
    """Serves `folder/OWNER/NAME` into an empty cache. It gives the paths that were asked for."""
    asked = []

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            asked.append(self.path)
            _, owner, name, _, revision, file = self.path.split("/")
            path = folder / owner / name / file
            content = path.read_bytes() if path.exists() else b""
            self.send_response(200 if content else 404)
            if not content:
                missing = "Entry" if path.parent.exists() else "Repo"
                self.send_header("X-Error-Code", f"{missing}NotFound")
            self.send_header("X-Repo-Commit", COMMIT if revision == "main" else revision)
            self.send_header("ETag", hashlib.sha1(content).hexdigest())
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            return content

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        for name, value in {
            "ENDPOINT": address,
            "HUGGINGFACE_CO_URL_TEMPLATE": address + "/{repo_id}/resolve/{revision}/{filename}",
            "HF_HUB_CACHE": str(folder / "cache"),
            "HF_ASSETS_CACHE": str(folder / "assets"),
            "HF_HUB_OFFLINE": False,
            "HF_HUB_DISABLE_TELEMETRY": True,
        }.items():
            monkeypatch.setattr(constants, name, value)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        forget_encoders()
        try:
            yield asked
        finally:
            forget_encoders()
            server.shutdown()
