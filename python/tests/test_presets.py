"""The presets, on tiny networks with random weights."""

import hashlib
import json

import numpy as np
import pytest

import turnsight


def safetensors(tensors):
    """Each has its number of values, and their mean."""
    header, data, dice = {}, b"", np.random.default_rng(0)
    for name, (count, mean) in tensors.items():
        values = dice.normal(mean, 0.1, count).astype("<f4").tobytes()
        header[name] = {"dtype": "F32", "shape": [count], "data_offsets": [len(data), len(data + values)]}
        data += values
    text = json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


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
    weights = tiny_mobilenet()
    (tmp_path / "weights").write_bytes(weights)
    monkeypatch.setenv("TURNSIGHT_MOBILENET", str(tmp_path / "weights"))
    monkeypatch.setenv("TURNSIGHT_MOBILENET_SHA256", hashlib.sha256(weights).hexdigest())
    model = turnsight.learn([assets / "learn/mug", assets / "learn/truck"], model=tmp_path / "m")
    standard = model.classify(mug).candidates
    assert model.preset == "standard" and standard[0].label == "mug"
    model.rebuild("offline")
    assert model.preset == "offline" and model.classify(mug).candidates != standard
    with pytest.raises(OSError, match="facebook/dinov2-small"):
        model.rebuild("deep")
    model.rebuild("standard")
    assert model.classify(mug).candidates == standard
