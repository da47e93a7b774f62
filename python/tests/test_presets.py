"""The presets, on tiny networks with random weights."""

import hashlib
import json

import numpy as np
import pytest

import turnsight

WIDTH = 128


def safetensors(tensors):
    """Each has its number of values, and their mean."""
    header, data, dice = {}, b"", np.random.default_rng(0)
    for name, (count, mean) in tensors.items():
        values = dice.normal(mean, 0.1, count).astype("<f4").tobytes()
        header[name] = {"dtype": "F32", "shape": [count], "data_offsets": [len(data), len(data + values)]}
        data += values
    text = json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


def tiny_dinov2():
    """It has an embedding and no layers."""
    counts = {"cls_token": 1, "position_embeddings": 5}
    counts |= {"patch_embeddings.projection.weight": 3 * 14 * 14, "patch_embeddings.projection.bias": 1}
    tensors = {f"embeddings.{name}": (count * WIDTH, 0) for name, count in counts.items()}
    return safetensors(tensors | {"layernorm.weight": (WIDTH, 1), "layernorm.bias": (WIDTH, 0)})


def tiny_mobilenet():
    layers = [("conv_stem", "bn1", 27)]
    layers += [(f"blocks.{it}.conv", f"blocks.{it}.bn1", 32) for it in ("0.0", "0.1", "1.0", "1.1")]
    parts = [f"blocks.{2 + it // 6}.{it % 6}.{part}" for it in range(12) for part in ("pw_exp", "pw_proj")]
    layers += [(f"{part}.conv", f"{part}.bn", 32) for part in parts]
    means = {"weight": 1, "bias": 0, "running_mean": 0, "running_var": 1}
    tensors = {f"{filters}.weight": (32 * inputs, 0) for filters, _, inputs in layers}
    return safetensors(tensors | {f"{it[1]}.{name}": (32, mean) for it in layers for name, mean in means.items()})


def test_without_the_weights_the_default_becomes_offline_and_a_named_preset_is_refused(assets, tmp_path):
    with pytest.raises(OSError, match="timm/mobilenetv4"):
        turnsight.learn(assets / "learn/mug", model=tmp_path / "m", preset="standard")
    assert not (tmp_path / "m").exists()
    with pytest.warns(turnsight.TurnsightWarning, match="has the offline preset"):
        assert turnsight.learn(assets / "learn/mug", model=tmp_path / "m").preset == "offline"


def test_with_them_it_learns_answers_and_converts(assets, mug, tmp_path, monkeypatch):
    for variable, weights in (("TURNSIGHT_BACKBONE", tiny_dinov2()), ("TURNSIGHT_MOBILENET", tiny_mobilenet())):
        (tmp_path / variable).write_bytes(weights)
        monkeypatch.setenv(variable, str(tmp_path / variable))
        monkeypatch.setenv(f"{variable}_SHA256", hashlib.sha256(weights).hexdigest())
    model = turnsight.learn([assets / "learn/mug", assets / "learn/truck"], model=tmp_path / "m", preset="deep")
    deep = model.classify(mug).candidates
    assert model.preset == "deep" and deep[0].label == "mug"
    model.rebuild("standard")
    assert model.preset == "standard" and model.classify(mug).candidates != deep
    model.rebuild("deep")
    assert model.classify(mug).candidates == deep
