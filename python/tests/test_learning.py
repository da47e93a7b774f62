import numpy as np
import pytest
from PIL import Image

import turnsight
from turnsight import TurnsightWarning


def views(model):
    return {one.label: one.views for one in model.objects}


def test_a_mapping_takes_folders_files_and_arrays(assets, mug, tmp_path):
    frames = np.stack([np.asarray(Image.open(path))[..., ::-1] for path in sorted(assets.glob("learn/mug/*"))])
    photos = {"cup": frames, "rocket": assets / "learn/rocket", "truck": sorted(assets.glob("learn/truck/*"))[:3]}
    model = turnsight.learn(photos, tmp_path / "m", bgr=True)
    assert views(model) == {"cup": 8, "rocket": 8, "truck": 3} and model.classify(mug).label == "cup"
    turnsight.learn([mug.read_bytes()], model.path, label="cup")
    turnsight.learn([assets / "learn/ball"], model.path)
    assert views(model) == {"ball": 8, "cup": 9, "rocket": 8, "truck": 3}


def test_what_is_left_out_gets_a_warning_at_the_callers_line(mug, tmp_path):
    (tmp_path / "broken.jpg").write_text("nothing")
    blank = np.full((99, 99), 128, "uint8")
    with pytest.warns(TurnsightWarning) as caught:
        model = turnsight.learn({"mug": [mug, tmp_path / "broken.jpg", blank]}, tmp_path / "m", preset="offline")
    first, second = (str(warning.message) for warning in caught)
    assert "broken.jpg: not a photo" in first and "'mug', photo 2: seems to hold no object" in second
    assert views(model) == {"mug": 1} and caught[0].filename == __file__
    with pytest.warns(TurnsightWarning), pytest.raises(ValueError, match="none of the photos"):
        turnsight.learn({"blank": blank}, tmp_path / "m")


def test_the_empty_scene_is_never_an_answer(assets, mug, tmp_path):
    model = turnsight.learn(assets / "learn/mug", tmp_path / "m")
    assert model.classify(mug).label == "mug"
    with pytest.warns(TurnsightWarning, match="seems to be in the empty scene"):
        assert turnsight.learn([], model.path, background=mug).classify(mug).label is None


@pytest.mark.parametrize(
    ("photos", "options", "kind", "words"),
    [
        ("missing", {}, FileNotFoundError, "missing"),
        ([b"x"], {}, TypeError, "expected a label"),
        ({1: "."}, {}, TypeError, "expected a str"),
        ({"a": []}, {}, ValueError, "at least one photo"),
        ({"a": b"x"}, {}, ValueError, "'a', photo 0: not a photo"),
        ({"a": "."}, {"label": "b"}, TypeError, "not both"),
        ({"a": "."}, {"boxes": "."}, TypeError, "no labels with boxes"),
        (".", {"preset": "best"}, ValueError, "'standard' or 'thesis'"),
        (".", {"calibration": __file__}, ValueError, "test_learning.py"),
    ],
)
def test_a_wrong_call_makes_no_model(photos, options, kind, words, tmp_path):
    with pytest.raises(kind, match=words):
        turnsight.learn(photos, tmp_path / "m", **options)
    assert list(tmp_path.iterdir()) == []


def test_a_calibration_is_the_commands(assets, command, tmp_path):
    calibration = turnsight.calibrate(assets / "monochrome", tmp_path / "own.toml")
    rows = command("calibrate", assets / "monochrome", "--output", tmp_path / "other.toml")
    assert [vars(one) for one in calibration.objects] == rows
    assert (tmp_path / "own.toml").read_text() == (tmp_path / "other.toml").read_text()
    turnsight.learn(assets / "learn/mug", tmp_path / "m", calibration=calibration)
    turnsight.learn(assets / "learn/ball", tmp_path / "m", calibration=tmp_path / "other.toml")
    turnsight.learn(assets / "learn/mug", tmp_path / "plain")
    with pytest.raises(ValueError, match="calibrations cannot be mixed"):
        turnsight.learn(assets / "learn/ball", tmp_path / "plain", calibration=calibration)
