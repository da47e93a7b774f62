import io

import numpy as np
import pytest
from PIL import Image


def png(image):
    content = io.BytesIO()
    image.save(content, "PNG")
    return content.getvalue()


def test_every_form_of_a_photo_gets_the_same_answer(model, mug):
    image = Image.open(mug)
    pixels, expected = np.asarray(image), model.classify(png(image))
    assert expected.label == "mug"
    strided = np.repeat(pixels, 2, axis=1)[:, ::2]
    for form in (image, image.convert("RGBA"), pixels, np.asfortranarray(pixels), strided, bytearray(png(image))):
        assert model.classify(form) == expected
    assert model.classify(pixels[..., ::-1], bgr=True) == expected != model.classify(pixels[..., ::-1])
    assert model.classify(image, bgr=True) == expected
    assert model.classify(mug) == model.classify(str(mug)) == model.classify(memoryview(mug.read_bytes()))


def test_grey_and_alpha_mean_what_they_mean_in_a_file(model, mug):
    grey = Image.open(mug).convert("L")
    values = np.asarray(grey)
    for form in (grey, values, values[..., None], Image.fromarray(values.astype("uint16") * 257)):
        assert model.classify(form) == model.classify(png(grey))
    masked = np.array(Image.open(mug).convert("RGBA"))
    masked[:, :112, 3] = 0
    expected = model.classify(png(Image.fromarray(masked)), min_confidence=0)
    assert expected != model.classify(masked[..., :3], min_confidence=0)
    assert model.classify(masked[..., [2, 1, 0, 3]], bgr=True, min_confidence=0) == expected


def test_a_pil_image_is_turned_upright(model, mug):
    upright = Image.open(mug).crop((0, 10, 224, 210))
    turned = upright.transpose(Image.Transpose.ROTATE_90)
    turned.getexif()[0x0112] = 6
    assert model.classify(turned) == model.classify(upright)


@pytest.mark.parametrize(
    ("photo", "kind", "words"),
    [
        (np.zeros((9, 9, 3)), TypeError, "expected an array of uint8, not of float64"),
        (np.zeros((3, 9, 9), "uint8"), ValueError, r"expected an array of shape .* not \(3, 9, 9\)"),
        (np.zeros(9, "uint8"), ValueError, "expected an array of shape"),
        (np.zeros((0, 9, 3), "uint8"), ValueError, "expected from 1 to"),
        (np.broadcast_to(np.uint8(0), (10**5, 10**5)), ValueError, "expected from 1 to"),
        (Image.new("F", (9, 9)), TypeError, "mode F"),
        (None, TypeError, "cv2.imread"),
        (["a.jpg"], TypeError, "classify_many"),
        (b"a shopping list", ValueError, "the photo: not a photo"),
        ("missing.jpg", FileNotFoundError, "missing.jpg"),
        (".", IsADirectoryError, "directory"),
    ],
    ids=range(11),
)
def test_a_wrong_photo_says_what_was_expected(model, photo, kind, words):
    with pytest.raises(kind, match=words):
        model.classify(photo)


@pytest.mark.parametrize("shape", [(1, 1), (1, 3000, 3), (3000, 1, 4), (2, 2, 3)])
def test_any_size_gets_an_answer(model, shape):
    pixels = np.random.default_rng(1).integers(0, 256, shape, "uint8")
    assert model.explain(pixels).label is None and model.locate(pixels) == []
