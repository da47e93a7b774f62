import json
import shutil

import numpy as np
import pytest
import supervision
from PIL import Image
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

import turnsight

LABELS = {"mug": '<é> & "a": #1', "rocket": "no", "truck": "12"}


@pytest.fixture(scope="module")
def odd(assets, tmp_path_factory):
    photos = {label: assets / "learn" / name for name, label in LABELS.items()}
    return turnsight.learn(photos, tmp_path_factory.mktemp("odd") / "m")


@pytest.fixture(scope="module")
def photos(assets, tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    for name in LABELS:
        for view in ("01", "05", "11"):
            shutil.copy(assets / f"test/{name}/{view}.jpg", folder / f"{name}-{view}.jpg")
    Image.new("RGB", (99, 99), "grey").save(folder / "bare.jpg")
    return folder


@pytest.mark.parametrize("format", ["yolo", "coco", "voc"])
def test_supervision_opens_what_is_exported(odd, photos, tmp_path, format):
    rows = odd.export_boxes(photos, tmp_path, format=format)
    paths = {
        "yolo": ("from_yolo", "images", "labels", "data.yaml"),
        "coco": ("from_coco", "images", "annotations.json"),
        "voc": ("from_pascal_voc", "JPEGImages", "Annotations"),
    }[format]
    data = getattr(supervision.DetectionDataset, paths[0])(*(str(tmp_path / it) for it in paths[1:]))
    found = {row["path"].split("/")[-1]: row["objects"] for row in rows}
    assert len(data) == 10 and sum(map(len, found.values())) == 9
    for path, _, boxes in data:
        own = found[path.split("/")[-1]]
        assert [data.classes[it] for it in boxes.class_id] == [it["label"] for it in own]
        assert np.abs(boxes.xyxy - np.reshape([it["box"] for it in own], (-1, 4))).max(initial=0) <= 1


def test_mean_average_precision_and_masks_are_those_of_pycocotools(odd, photos, tmp_path):
    odd.export_boxes(photos, tmp_path / "found", format="coco", min_confidence=0.01)
    found = COCO(tmp_path / "found/annotations.json")
    truth, dice = json.loads((tmp_path / "found/annotations.json").read_text()), np.random.default_rng(1)
    for row in truth["annotations"]:
        assert 0.3 * row["area"] < found.annToMask(row).sum() <= 1.1 * row["area"]
        row["bbox"] = (row["bbox"] + dice.integers(-14, 1, 4)).tolist()
    truth["annotations"][0]["category_id"] = truth["annotations"][-1]["category_id"]
    (tmp_path / "truth.json").write_text(json.dumps(truth))
    drawn = COCO(tmp_path / "truth.json")
    finds = [{key: row[key] for key in ("image_id", "category_id", "bbox", "score")} for row in found.anns.values()]
    scoring = COCOeval(drawn, drawn.loadRes(finds), "bbox")
    scoring.evaluate(), scoring.accumulate(), scoring.summarize()
    own = odd.evaluate(photos, boxes=tmp_path / "truth.json")
    assert [own["map50_95"], own["map50"]] == pytest.approx(scoring.stats[:2]) and 0.1 < own["map50_95"] < 0.9


def test_a_packed_mask_becomes_the_outline_and_a_model_exports_it(mug, tmp_path):
    from pycocotools.mask import encode

    shutil.copy(mug, tmp_path / "a.jpg")
    mask = np.tril(np.ones((224, 224), np.uint8))
    runs = {"size": [224, 224], "counts": encode(np.asfortranarray(mask))["counts"].decode()}
    row = {"image_id": 1, "category_id": 1, "bbox": [0, 0, 224, 224], "segmentation": runs}
    file = {"images": [{"id": 1, "file_name": "a.jpg"}], "categories": [{"id": 1, "name": "it"}], "annotations": [row]}
    (tmp_path / "a.json").write_text(json.dumps(file))
    model = turnsight.learn(tmp_path, tmp_path / "m", boxes=tmp_path)
    with pytest.warns(turnsight.TurnsightWarning, match="lack the preset offline"):
        model.export(tmp_path / "out")
    alpha = np.asarray(Image.open(tmp_path / "out/it/001.png"))[..., 3] > 0
    assert (alpha == np.tril(np.ones_like(alpha))).mean() > 0.98


def test_a_zip_file_stands_for_a_folder(assets, tmp_path):
    archive = shutil.make_archive(tmp_path / "set", "zip", assets / "learn", "mug")
    assert [it.label for it in turnsight.learn(archive, tmp_path / "m").objects] == ["mug"]
