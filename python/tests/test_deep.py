"""The deep preset, on a tiny backbone with random weights."""

import hashlib
import json

import numpy as np
import pytest

import turnsight

WIDTH = 128


def tiny_backbone():
    """A `model.safetensors` that has an embedding and no layers."""
    counts = {"cls_token": 1, "position_embeddings": 5}
    counts |= {"patch_embeddings.projection.weight": 3 * 14 * 14, "patch_embeddings.projection.bias": 1}
    counts = {f"embeddings.{name}": count for name, count in counts.items()}
    header, data, dice = {}, b"", np.random.default_rng(0)
    for name, count in (counts | {"layernorm.weight": 1, "layernorm.bias": 1}).items():
        values = dice.normal(name == "layernorm.weight", 0.05, count * WIDTH).astype("<f4").tobytes()
        header[name] = {"dtype": "F32", "shape": [count, WIDTH], "data_offsets": [len(data), len(data + values)]}
        data += values
    text = json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


def test_it_needs_its_weights_and_then_learns_answers_and_converts(assets, mug, tmp_path, monkeypatch):
    folders, weights = [assets / "learn/mug", assets / "learn/truck"], tiny_backbone()
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TURNSIGHT_BACKBONE", str(tmp_path))
    monkeypatch.setenv("TURNSIGHT_BACKBONE_SHA256", hashlib.sha256(weights).hexdigest())
    with pytest.raises(OSError, match="facebook/dinov2-small"):
        turnsight.learn(folders, model=tmp_path / "m", preset="deep")
    assert not (tmp_path / "m").exists()

    (tmp_path / "model.safetensors").write_bytes(weights)
    model = turnsight.learn(folders, model=tmp_path / "m", preset="deep")
    deep = model.classify(mug).candidates
    assert model.preset == "deep" and deep[0].label == "mug"
    model.rebuild("standard")
    assert model.preset == "standard" and model.classify(mug).candidates != deep
    model.rebuild("deep")
    assert model.classify(mug).candidates == deep
