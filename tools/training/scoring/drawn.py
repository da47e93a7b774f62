"""Folders of drawn photos, for what the real ones lack: a learned setting with nothing in it, like an empty hand, and
things that differ in a word, a turn, a missing part or the order of their colours."""

import itertools
import random
import string
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from .product import build
from .suites import Suite, save

FIRST, THINGS = 1 << 43, 24
"""No network was trained on these seeds, and no test draws them."""
SHAPE = (THINGS, 12, 200, 240, 3)


def lessons(root: Path, work: Path, preset: str) -> Suite:
    """The built-in backbone tells an empty hand from an object less well, so for it those count more."""
    suite = Suite("drawn", "drawn:lessons", work / "variants" / "drawn", (1.0, 12.0 if preset == "offline" else 6.0))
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


def photographed(
    face: Image.Image, dice: random.Random, most_turn: float, ground: tuple[int, int, int] | None = None
) -> Image.Image:
    scale, table = dice.uniform(0.6, 1.0), Image.new("RGB", (500, 460), ground or colour(dice, 70, 140))
    face = face.resize((int(face.width * scale), int(face.height * scale * dice.uniform(0.85, 1.1))))
    face = face.rotate(dice.uniform(-most_turn, most_turn), Image.Resampling.BICUBIC, expand=True)
    table.paste(face, (250 - face.width // 2, 230 - face.height // 2), face)
    pixels = np.asarray(table.filter(ImageFilter.GaussianBlur(dice.uniform(0.3, 1.4)))) * dice.uniform(0.6, 1.1)
    noise = np.random.default_rng(dice.getrandbits(32)).normal(0, 3, pixels.shape)
    return Image.fromarray((pixels + noise).clip(0, 255).astype(np.uint8))


def packet_of(family: int, member: int, _: random.Random) -> Image.Image:
    return packet(family, f"{'ABKMSX'[family]} {member + 2}{family}")


def sign_of(family: int, member: int, _: random.Random) -> Image.Image:
    """The members of a family are one sign in four directions."""
    dice, face = random.Random(family), Image.new("RGBA", (260, 260))
    pen = ImageDraw.Draw(face)
    pen.rounded_rectangle((0, 0, 259, 259), (20, 130)[family % 2], colour(dice, 130, 255), colour(dice, 0, 200), 12)
    pen.text((130, 130), "T>4EJY"[family], colour(dice, 0, 70), ImageFont.load_default(170), "mm", stroke_width=5)
    return face.rotate(90 * member)


def tray_of(family: int, member: int, dice: random.Random) -> Image.Image:
    """A family has a full tray, one with an empty place, and one with a foreign thing. Those lie anywhere."""
    own = random.Random(family)
    columns, rows, sides = own.randint(3, 5), own.randint(2, 3), own.choice((4, 6, 30))
    ground, ink, foreign = colour(own, 170, 255), colour(own, 0, 170), colour(own, 0, 255)
    face, odd = Image.new("RGBA", (64 * columns + 20, 64 * rows + 20), ground), dice.randrange(columns * rows)
    pen = ImageDraw.Draw(face)
    for place in range(columns * rows):
        centre, kind = (42 + 64 * (place % columns), 42 + 64 * (place // columns)), member * (place == odd)
        pen.regular_polygon((*centre, 27), sides, fill=tuple(int(0.85 * value) for value in ground))
        if kind != 1:
            pen.regular_polygon((*centre, 21), 3 if kind else sides, fill=foreign if kind else ink)
    return face


Drawer = Callable[[int, int, random.Random], Image.Image]


def lookalikes(work: Path, name: str, draw: Drawer, members: int, most_turn: float, emphasis: float) -> Suite:
    """They teach which of some look-alikes it is. Whether it is any is left to real photos."""
    suite, dice = Suite("lookalikes", f"drawn:{name}", work / "variants" / name, (emphasis, 0.0)), random.Random(0)
    if not (suite.folder / "done").exists():
        for number, (family, member) in enumerate((family, member) for family in range(6) for member in range(members)):
            for shot, part in enumerate(["learn"] * 3 + ["test"] * 4):
                photo = photographed(draw(family, member, dice), dice, most_turn)
                save(photo, suite.folder / part / f"{family}-{member}", 7 * number + shot)
        (suite.folder / "done").touch()
    return suite


def bands_of(family: int, member: int) -> Image.Image:
    """The members of a family are one body with the same coloured bands, each in its own order."""
    own = random.Random(family)
    inks = own.sample(
        ["red", "blue", "gold", "black", "saddlebrown", "green", "purple", "darkorange"], own.randint(4, 6)
    )
    orders = own.sample([*itertools.permutations(inks[1:])], 4)
    length, step, height = own.randint(60, 130), own.randint(26, 40), own.randint(110, 200)
    face = Image.new("RGBA", (length + step * len(inks), height), colour(own, 170, 255))
    for place, ink in enumerate((inks[0], *orders[member])):
        ImageDraw.Draw(face).rectangle((length + step * place, 0, length + step * (place + 0.75), height), ink)
    return face


def orders(work: Path) -> Suite:
    """Half of each family is strange to a model of the other half."""
    suite, dice = Suite("orders", "drawn:orders", work / "variants" / "orders", (1.0, 2.0)), random.Random(0)
    if not (suite.folder / "done").exists():
        for number, (member, family) in enumerate(itertools.product(range(4), range(6))):
            for shot, part in enumerate(["learn"] * 3 + ["test"] * 4):
                photo = photographed(bands_of(family, member), dice, 40, colour(random.Random(family), 70, 140))
                save(photo, suite.folder / part / f"{member}-{family}", 7 * number + shot)
        (suite.folder / "done").touch()
    return suite


def button(style: int, word: str, scale: float) -> Image.Image:
    dice = random.Random(style)
    width, height, fill = (
        dice.randint(240, 340),
        dice.randint(90, 130),
        colour(dice, *((0, 190), (175, 205))[style > 5]),
    )
    face = Image.new("RGBA", (width, height), (*fill, 0))
    pen, font = ImageDraw.Draw(face), ImageFont.load_default(dice.randint(38, 52))
    pen.rounded_rectangle((0, 0, width - 1, height - 1), dice.randint(4, 40), fill)
    pen.text((width / 2, height / 2), word, ("white", "grey")[style > 5], font, "mm", stroke_width=style % 2)
    return face.resize((int(scale * width), int(scale * height)), Image.Resampling.LANCZOS)


def screens(work: Path) -> Suite:
    """Buttons on a screen, beside strangers that have another word."""
    suite, dice = Suite("lookalikes", "drawn:screens", work / "variants" / "screens"), random.Random(0)
    words = ("Save", "Cancel", "Open", "Back", "Delete", "Print", "Retry", "Send")
    if not (suite.folder / "done").exists():
        for style, word in enumerate(words):
            face, ground = button(style, word, 0.5), Image.new("RGB", (200, 100), "white")
            ground.paste(face, (100 - face.width // 2, 50 - face.height // 2), face)
            save(ground, suite.folder / "learn" / word, 0)
        (suite.folder / "test").mkdir(exist_ok=True)
        for number in range(24):
            screen, lines, scale = Image.new("RGB", (640, 360), colour(dice, 225, 255)), [], dice.uniform(0.3, 0.55)
            pen = ImageDraw.Draw(screen)
            pen.rectangle((0, 0, 640, dice.randint(15, 45)), colour(dice, 0, 200))
            for row in (160, 320):
                text = "".join(dice.choices(string.ascii_lowercase + "   ", k=dice.randint(5, 40)))
                pen.text((dice.randint(10, 200), row), text, "black", ImageFont.load_default(18))
            for place, style in enumerate(dice.sample(range(len(words)), 4)):
                word = words[(style + place % 2 * dice.randint(1, 7)) % len(words)]
                face, left, top = button(style, word, scale), 60 + 300 * (place % 2), 60 + 150 * (place // 2)
                screen.paste(face, (left, top), face)
                lines.append(
                    f"{'_other' if place % 2 else word} {left} {top} {left + face.width} {top + face.height}\n"
                )
            screen.save(suite.folder / "test" / f"{number}.png")
            (suite.folder / "test" / f"{number}.txt").write_text("".join(lines))
        (suite.folder / "done").touch()
    return suite


def drawn_suites(root: Path, work: Path, preset: str) -> list[Suite]:
    kinds = (("packets", packet_of, 4, 180, 5), ("signs", sign_of, 4, 12, 2), ("trays", tray_of, 3, 180, 4))
    return [lessons(root, work, preset), screens(work), orders(work), *(lookalikes(work, *kind) for kind in kinds)]
