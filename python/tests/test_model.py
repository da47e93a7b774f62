import dataclasses
import gc
import html
import json
import pickle
import shutil

import pytest
from PIL import Image, ImageOps

import turnsight


def as_json(answer):
    """The command's JSON has `data` and `terms` only if there are any."""

    def without_empty(fields):
        return {name: value for name, value in fields.items() if value or name not in ("data", "terms")}

    return json.loads(json.dumps(dataclasses.asdict(answer)), object_hook=without_empty)


def test_the_answers_are_the_commands(model, command, mug, tmp_path):
    (row,) = command("locate", mug, "--model", model.path)
    assert [as_json(found) for found in model.locate(mug)] == row["objects"] != []
    (row,) = command("explain", mug, "--model", model.path, "--output", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert {**as_json(model.explain(mug)), "path": str(mug)} == {**row, "html": page}
    assert [as_json(one) for one in model.objects] == command("model", "list", "--model", model.path)


def test_options_and_reprs(model, mug, assets):
    answer = model.classify(mug, top=5)
    assert len(answer.candidates) == 5
    assert repr(answer) == f"Classification(label='mug', confidence={answer.confidence:.2f}, box={answer.box})"
    assert "label=None" in repr(model.classify(assets / "stranger.jpg"))
    lenient = model.classify(assets / "stranger.jpg", min_confidence=0)
    assert lenient.box is not None and (lenient.label is not None or len(lenient.rivals) > 1)
    negative = ImageOps.invert(Image.open(mug))
    assert [model.classify(negative).label, model.classify(negative, min_confidence=0).label] == [None, "mug"]
    for options in ({"top": 0}, {"min_confidence": 50}, {"min_confidence": float("nan")}):
        with pytest.raises(ValueError, match="expected"):
            model.classify(mug, **options)


def test_a_label_stays_text_in_a_notebook(model, mug, tmp_path):
    own = model.save(tmp_path / "m")
    own.rename("mug", '"><script>')
    explanation = own.explain(mug)
    frame = explanation._repr_html_()
    assert frame.count("<") == 2 and html.escape(explanation.html) in frame and "<script" not in explanation.html
    with pytest.raises(ValueError, match="would overwrite a model"):
        explanation.save(own.path)


def test_changes_reach_the_file_and_every_open_model(model, mug, tmp_path):
    own, other = model.save(tmp_path / "m"), turnsight.Model(tmp_path / "m")
    own.rename("mug", "cup")
    assert own.classify(mug).label == other.classify(mug).label == "cup"
    with pytest.raises(KeyError, match="nothing"):
        own.remove("ball", "nothing")
    with pytest.raises(ValueError, match="already an object"):
        own.rename("ball", "cup")
    with pytest.raises(FileExistsError):
        model.save(own.path)
    own.remove(*(one.label for one in own.objects))
    with pytest.raises(ValueError, match="no objects"):
        own.classify(mug)
    assert own.merge(model) == 64 and own.objects == model.objects


def test_a_wrong_file_is_no_model(mug, tmp_path):
    with pytest.raises(FileNotFoundError, match="no such model"):
        turnsight.Model(tmp_path / "m")
    with pytest.raises(ValueError, match="01.jpg: not a Turnsight model"):
        turnsight.Model(mug)


def test_a_pickle_needs_no_file_and_leaves_none(model, mug, tmp_path):
    content = pickle.dumps(model.save(tmp_path / "m"))
    (tmp_path / "m").unlink()
    copy = pickle.loads(pickle.dumps(pickle.loads(content)))
    assert pickle.loads(pickle.dumps(copy.classify(mug))) == model.classify(mug)
    with pytest.raises(ValueError, match="came from a pickle"):
        copy.remove("mug")
    folder = copy.path.parent
    del copy
    gc.collect()
    assert not folder.exists()


def test_tuning_saves_a_threshold_that_later_calls_use(assets, tmp_path):
    model = turnsight.learn([assets / "learn/tower-b", assets / "learn/mug"], tmp_path / "m.model")
    photos = shutil.copytree(assets / "test/tower-b", tmp_path / "test/tower-b")
    (tmp_path / "test/other").mkdir()
    twins = [tmp_path / "test/other" / photo.name for photo in sorted(photos.iterdir())]
    for twin in twins:
        with_sticker = Image.open(photos / twin.name)
        with_sticker.paste((90, 60, 110), (86, 86, 138, 138))
        with_sticker.save(twin)

    def labelled(**options):
        return sum(answer.label is not None for answer in model.classify_many(twins, **options))

    at_first = labelled()
    with pytest.warns(turnsight.TurnsightWarning, match="too few"):
        tuned = model.evaluate(tmp_path / "test", tune=True, report=tmp_path / "-report.html")
    assert tuned["after"]["mistakes"] < tuned["before"]["mistakes"] and (tmp_path / "-report.html").exists()
    assert labelled() < at_first == labelled(min_confidence=0.5)
    assert model.evaluate(assets / "test")["min_confidence"] == tuned["min_confidence"]
