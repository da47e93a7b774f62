"""Folders of photos with their truth, and the variants that are made of them."""

import random
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

Box = tuple[float, ...]
Truth = list[tuple[str, Box]]
"""The objects in a photo. A box is left, top, right and bottom, or empty if only the label is known."""

SUFFIXES = {".jpg", ".jpeg", ".png", ".webp", ".bmp", ".tif", ".tiff", ".heic"}
EMPHASIS = re.compile(r"(known|strangers)=(\d+(?:\.\d+)?)")
VARIANT_PHOTOS = 100
OTHER_COLOUR = 25
"""Swapping channels makes a stranger if it changes the middle of a photo by this many levels."""


@dataclass(frozen=True)
class Suite:
    """A folder with `learn/LABEL/`, and either `test/LABEL/` or photos in `test/` that each have a `.txt`."""

    source: str
    name: str
    folder: Path
    emphasis: tuple[float, float] = (1.0, 1.0)
    """Factors on what its known objects count in the fit, and on what its strangers do."""
    is_standard_only: bool = False
    """Whether the fit of the deep preset, which is far slower, does without it."""

    @property
    def objects(self) -> list[Path]:
        return sorted(path for path in (self.folder / "learn").iterdir() if path.is_dir())

    @property
    def photos(self) -> list[Path]:
        return photos_in(self.folder / "test")

    @property
    def is_locating(self) -> bool:
        return any((self.folder / "test").glob("*.txt"))

    @property
    def is_variant(self) -> bool:
        return ":" in self.name

    def halves(self) -> list[list[Path]]:
        """Each half of the objects is strange to a model of the other."""
        middle = (len(self.objects) + 1) // 2
        return [half for half in (self.objects[:middle], self.objects[middle:]) if 0 < len(half) < len(self.objects)]


def photos_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)


def sample(photos: list[Path], most: int) -> list[Path]:
    return sorted(random.Random(0).sample(photos, min(most, len(photos))))


def truth_of(photo: Path) -> Truth:
    listed = photo.with_suffix(".txt")
    if not listed.exists():
        return [(photo.parent.name, ())]
    truth = []
    for number, words in enumerate(map(str.split, listed.read_text(encoding="utf-8-sig").splitlines()), 1):
        try:
            box = tuple(map(float, words[1:]))
        except ValueError:
            box = (0.0,)
        if len(box) not in (0, 4):
            raise ValueError(f"{listed}, line {number}: expected a label, alone or with left, top, right and bottom")
        truth += [(words[0], box)] if words else []
    return truth


def opened(path: Path) -> Image.Image:
    return ImageOps.exif_transpose(Image.open(path)).convert("RGB")


def save(image: Image.Image, folder: Path, number: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    image.save(folder / f"{number}.jpg", quality=92)
    return folder / f"{number}.jpg"


def mirrored(suite: Suite, target: Path) -> None:
    for number, path in enumerate(sample(suite.photos, VARIANT_PHOTOS)):
        save(ImageOps.mirror(opened(path)), target / "test" / path.parent.name, number)


def grey(suite: Suite, target: Path) -> None:
    """A greyscale camera, for learning too."""
    shutil.rmtree(target / "learn")
    for part, paths in (("learn", photos_in(suite.folder / "learn")), ("test", sample(suite.photos, VARIANT_PHOTOS))):
        for number, path in enumerate(paths):
            save(opened(path).convert("L"), target / part / path.parent.name, number)


def recoloured(suite: Suite, target: Path) -> None:
    """Strangers with the shape and the print of a learned object."""
    for number, path in enumerate(sample(suite.photos, VARIANT_PHOTOS)):
        pixels = np.asarray(opened(path))
        swapped, (height, width) = np.roll(pixels, 1 + number % 2, 2), pixels.shape[:2]
        change = np.abs(swapped.astype(int) - pixels)[height // 3 : -height // 3, width // 3 : -width // 3]
        if change.mean() > OTHER_COLOUR:
            save(Image.fromarray(swapped), target / "test" / "_stranger", number)


def blurred(suite: Suite, target: Path) -> None:
    """A camera that moves by up to an eighth of the photo."""
    dice = random.Random(0)
    for number, path in enumerate(sample(suite.photos, VARIANT_PHOTOS)):
        pixels, angle = np.asarray(opened(path), np.float32), dice.uniform(0, np.pi)
        reach = 0.008 * 8 ** dice.random() * max(pixels.shape)
        padded, (height, width) = np.pad(pixels, [(int(reach) + 1,) * 2] * 2 + [(0, 0)], "edge"), pixels.shape[:2]
        corners = np.round(int(reach) + 1 + np.outer(np.linspace(-reach, reach, 31), [np.sin(angle), np.cos(angle)]))
        mean = np.mean([padded[y : y + height, x : x + width] for y, x in corners.astype(int)], 0)
        save(Image.fromarray(mean.astype(np.uint8)), target / "test" / path.parent.name, number)


def hidden(suite: Suite, target: Path) -> None:
    """Something plain stands before one side of the photo. The objects must be near the middle."""
    dice = random.Random(0)
    for number, path in enumerate(sample(suite.photos, VARIANT_PHOTOS)):
        image, colour = opened(path), (dice.randint(30, 230), dice.randint(30, 230), dice.randint(30, 230))
        (width, height), (start, margin) = image.size, (dice.uniform(0.52, 0.66), dice.uniform(0.03, 0.2))
        left, right = (start, 0.97) if number % 2 else (0.03, 1 - start)
        image.paste(colour, (int(left * width), int(margin * height), int(right * width), int((1 - margin) * height)))
        save(image, target / "test" / path.parent.name, number)


def rows(suite: Suite, target: Path) -> None:
    """Two to four copies that touch or overlap a little. The photos must have a backdrop of one colour."""
    dice = random.Random(0)
    for number, path in enumerate(sample(suite.photos, VARIANT_PHOTOS // 2)):
        pixels = np.asarray(opened(path))
        inside = np.abs(pixels.astype(int) - np.median(pixels[0], 0)).max(2) > 30
        between = [np.maximum.accumulate(side, 1) for side in (inside, inside[:, ::-1])]
        mask = Image.fromarray(between[0] & between[1][:, ::-1])
        if not (box := mask.getbbox()):
            continue
        thing, mask, count = Image.fromarray(pixels).crop(box), mask.crop(box), dice.randint(2, 4)
        step, shade = int(thing.width * dice.uniform(0.85, 1.02)), dice.randint(110, 220)
        size = (count * step + 160, thing.height + 160)
        table, lines = Image.new("RGB", size, (shade, shade - dice.randint(0, 15), shade - dice.randint(0, 30))), []
        for copy in range(count):
            left, top = 80 + copy * step, 80 + dice.randint(-4, 4)
            table.paste(thing, (left, top), mask)
            lines.append(f"{path.parent.name} {left} {top} {left + thing.width} {top + thing.height}\n")
        save(table, target / "test", number).with_suffix(".txt").write_text("".join(lines))


VARIANTS: dict[str, Callable[[Suite, Path], None]] = {
    it.__name__: it for it in (mirrored, grey, recoloured, blurred, hidden, rows)
}


def read_list(listed: Path, root: Path, work: Path) -> list[Suite]:
    """Reads lines of `SOURCE FOLDER [VARIANT] [known=N] [strangers=N] [standard]`. Variants are made in `work`."""
    suites: list[Suite] = []
    for number, line in enumerate(listed.read_text(encoding="utf-8-sig").splitlines(), 1):
        if not (words := line.split("#")[0].split()):
            continue
        stress = {found[1]: found[2] for word in words[2:] if (found := EMPHASIS.fullmatch(word))}
        is_standard_only = "standard" in words[2:]
        words = words[:2] + [word for word in words[2:] if word != "standard" and not EMPHASIS.fullmatch(word)]
        emphasis = (float(stress.get("known", 1)), float(stress.get("strangers", 1)))
        if len(words) not in (2, 3) or not set(words[2:]) <= set(VARIANTS):
            raise ValueError(f"{listed}, line {number}: expected a source, a folder, and one of {[*VARIANTS]} or none")
        suite = Suite(words[0], Path(words[1]).name, root / words[1], emphasis, is_standard_only)
        if not (suite.folder / "learn").is_dir() or not suite.objects or not suite.photos:
            raise ValueError(f"{listed}, line {number}: {suite.folder} needs photos in learn/LABEL/ and in test/")
        for variant in words[2:]:
            if suite.is_locating:
                raise ValueError(f"{listed}, line {number}: a variant needs photos in test/LABEL/")
            made = replace(suite, name=f"{suite.name}:{variant}", folder=work / "variants" / f"{suite.name}-{variant}")
            if not (made.folder / "done").exists():
                shutil.rmtree(made.folder, ignore_errors=True)
                shutil.copytree(suite.folder / "learn", made.folder / "learn", copy_function=shutil.copyfile)
                VARIANTS[variant](suite, made.folder)
                (made.folder / "done").touch()
            suite = made
        if any(other.name == suite.name for other in suites):
            raise ValueError(f"{listed}, line {number}: another folder is called {suite.name} too")
        suites.append(suite)
    if not suites:
        raise ValueError(f"{listed}: it lists no folders")
    return suites
