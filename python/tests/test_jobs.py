import json

import numpy as np
import pytest
from PIL import Image
from pycocotools.coco import COCO

import turnsight


@pytest.fixture
def table(assets, tmp_path):
    """A photo of a mug and a truck, and the mask of the mug."""
    pixels, masks = np.full((300, 560, 3), (190, 185, 175), np.uint8), []
    for name, left in (("mug", 30), ("truck", 300)):
        sample = np.asarray(Image.open(assets / f"test/{name}/01.jpg"))
        masks.append(np.zeros(pixels.shape[:2], bool))
        masks[-1][40:264, left : left + 224] = inside = (np.ptp(sample, axis=2) > 24) | (
            abs(sample[..., 1] - 142.0) > 52
        )
        pixels[masks[-1]] = sample[inside]
    (tmp_path / "in").mkdir()
    Image.fromarray(pixels).save(tmp_path / "in/table.png")
    return tmp_path / "in/table.png", masks[0]


def iou(first, second):
    return (first & second).sum() / (first | second).sum()


def test_a_mask_is_the_same_as_an_array_for_supervision_and_for_pycocotools(model, table, tmp_path):
    photo, truth = table
    finds = model.locate(photo)
    place = [found.label for found in finds].index("mug")
    mask = finds[place].mask(truth.shape)
    assert iou(mask, truth) > 0.8
    assert (finds.to_supervision(truth.shape).mask[place] == mask).all()
    model.export_boxes(photo.parent, tmp_path / "out", format="coco")
    (file,) = (path for path in (tmp_path / "out").rglob("*.json") if "annotations" in json.loads(path.read_text()))
    coco = COCO(file)
    (mug,) = coco.loadAnns(coco.getAnnIds(catIds=coco.getCatIds(catNms=["mug"])))
    assert iou(coco.annToMask(mug) > 0, mask) > 0.95


def test_a_kit_is_checked_and_finds_are_explained_and_filed(model, table, mug, tmp_path):
    photo, _ = table
    assert model.locate(photo).counts == {"mug": 1, "truck": 1}
    assert model.check(photo, {"mug": 1, "truck": 1}).passed
    check = model.check(photo, {"mug": 2})
    assert (check.passed, list(check.missing), list(check.extra)) == (False, ["mug"], ["truck"])
    assert all(model.explain(photo, at=found.centre).label == found.label for found in model.locate(photo))
    model.save_crops(photo, tmp_path / "crops")
    assert sorted(path.name for path in (tmp_path / "crops").iterdir()) == ["mug", "truck"]
    assert model.sort_into(mug, tmp_path / "sorted") == {mug: "mug"}
    assert (tmp_path / "sorted/mug" / mug.name).read_bytes() == mug.read_bytes()


def test_data_comes_back_and_an_answer_is_corrected(model, table, tmp_path):
    own, (photo, _) = model.save(tmp_path / "own"), table
    own.set_data("mug", {"price": "4"})
    finds = {found.label: found for found in own.locate(photo)}
    assert finds["mug"].data == {"price": "4"}
    assert own.relabel(photo, finds["truck"].centre, None)
    assert own.locate(photo).counts == {"mug": 1}


def test_a_blot_on_a_part_is_found(assets, tmp_path):
    good, rng = Image.open(assets / "learn/mug/00.jpg"), np.random.default_rng(0)
    turned = [good.rotate(rng.uniform(-8, 8), Image.Resampling.BICUBIC).crop((15, 15, 209, 209)) for _ in range(9)]
    views = [np.uint8(np.clip(np.asarray(it) + rng.normal(0, 3, (194, 194, 3)), 0, 255)) for it in turned]
    model = turnsight.learn({"mug": views[1:]}, tmp_path / "m")
    assert model.inspect(views[0]).passed
    views[0][100:120, 100:120] = (250, 0, 250)
    result = model.inspect(views[0], picture=True)
    left, top, right, bottom = result.faults[0].box
    assert (result.label, result.passed, left < 110 < right, top < 110 < bottom) == ("mug", False, True, True)
    assert result.picture.startswith("data:image/jpeg")
    assert model.inspect(views[0], tolerance=1.01 * result.deviation).passed
    with pytest.raises(ValueError, match="above 0"):
        model.inspect(views[0], tolerance=0)
