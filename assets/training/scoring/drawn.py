"""Folders of drawn photos, for what the real ones lack: a learned setting with nothing in it, like an empty hand, and
packets that differ in one word."""

import random
import string
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from .product import build
from .suites import Suite, save

FIRST, THINGS = 1 << 43, 24
"""No network was trained on these seeds, and no test draws them."""
SHAPE = (THINGS, 12, 200, 240, 3)


def drawn(root: Path, work: Path) -> Suite:
    suite = Suite("drawn", "drawn:lessons", work / "variants" / "drawn")
    if not (suite.folder / "done").exists():
        command = [str(build(root, "--package", "turnsight-scenes")), "lessons", str(FIRST), str(THINGS)]
        records = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
        for thing, photos in enumerate(np.frombuffer(records, np.uint8).reshape(SHAPE)):
            folders = [f"learn/{thing}"] * 5 + [f"test/{thing}"] * 3 + ["test/_empty"] * 4
            for number, (folder, pixels) in enumerate(zip(folders, photos, strict=True)):
                save(Image.fromarray(pixels), suite.folder / folder, len(folders) * thing + number)
        (suite.folder / "done").touch()
    return suite


def colour(dice: random.Random, low: int, high: int) -> tuple[int, int, int]:
    return dice.randint(low, high), dice.randint(low, high), dice.randint(low, high)


def packet(family: int, word: str) -> Image.Image:
    """The packets of one family have the same print, but for the word."""
    dice = random.Random(family)
    face = Image.new("RGBA", (dice.randint(240, 340), dice.randint(170, 240)), colour(dice, 170, 255))
    pen, (width, height) = ImageDraw.Draw(face), face.size
    pen.rectangle((0, 0, width, height // 4), colour(dice, 0, 200))
    pen.regular_polygon((width * 0.8, height * 0.65, height // 5), dice.randint(3, 9), fill=colour(dice, 0, 255))
    for row, size, text in ((0.02, height // 6, ""), (0.4, dice.randint(20, 44), word), (0.8, 14, "")):
        text = text or "".join(dice.choices(string.ascii_letters, k=9))
        ink = colour(dice, 0, 70) if row > 0.25 else (255, 255, 255)
        pen.text((14, row * height), text, ink, ImageFont.load_default(size))
    return face


def photographed(face: Image.Image, dice: random.Random) -> Image.Image:
    scale, table = dice.uniform(0.6, 1.0), Image.new("RGB", (500, 460), colour(dice, 70, 140))
    face = face.resize((int(face.width * scale), int(face.height * scale * dice.uniform(0.85, 1.1))))
    face = face.rotate(dice.uniform(0, 360), Image.Resampling.BICUBIC, expand=True)
    table.paste(face, (250 - face.width // 2, 230 - face.height // 2), face)
    pixels = np.asarray(table.filter(ImageFilter.GaussianBlur(dice.uniform(0.3, 1.4)))) * dice.uniform(0.6, 1.1)
    noise = np.random.default_rng(dice.getrandbits(32)).normal(0, 3, pixels.shape)
    return Image.fromarray((pixels + noise).clip(0, 255).astype(np.uint8))


def packets(work: Path) -> Suite:
    """They teach which of two look-alikes it is. Whether it is any is left to real photos."""
    suite, dice = Suite("packets", "drawn:packets", work / "variants" / "packets", (0.5, 0.0)), random.Random(0)
    if not (suite.folder / "done").exists():
        # The names put two of each family in each half of the objects.
        for number, (member, family) in enumerate((member, family) for member in range(4) for family in range(6)):
            face = packet(family, f"{'ABKMSX'[family]} {member + 2}{family}")
            for shot, part in enumerate(["learn"] * 2 + ["test"] * 3):
                save(photographed(face, dice), suite.folder / part / f"{member}-{family}", 5 * number + shot)
        (suite.folder / "done").touch()
    return suite
