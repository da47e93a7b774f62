"""The measures that count under each preset. `recognize/src/score/measure.rs` says what they are.

A measure is here only if it lowers the loss on sources that the fit left out, as `score.py --worth` shows.
"""

import math

from .fit import Shape


def linear(names: str, times: str = "") -> list[Shape]:
    return [Shape((name,), times=tuple(times.split())) for name in names.split()]


STANDARD_SCORE = [
    # The floor keeps the graph match in the lead where drawn print would teach the fit to do without it.
    Shape(("Regions", "Arcs", "Relations"), least=3.0),
    Shape(("Colours",), pieces=2),
    *linear("Missing MeanWhole RegionsBehind ColoursBehind Texture TextureBehind Confirmations Votes"),
    *linear("Tint Detail Proportions Cast Turn Hidden Outdone Coloured"),
    # In good light a missing part has no excuse, nor have missing patches in a photo that shows detail.
    *linear("Missing", times="Bright"),
    *linear("Confirmations", times="Busy"),
    # The regions count more where no patches vouch for the match.
    Shape(("Regions", "Missing"), times=("Confirmations",)),
    # Where the object was learned, and under the same light, its colours have no reason to change.
    *linear("PooledColours Colour", times="Familiar"),
    *linear("Tint Recoloured PlainlyRecoloured", times="SameLight"),
    # The mirrored variants make mirrors seem common. At no price, an object would tie with its learned mirror image.
    Shape(("Mirrored",), least=0.5),
    # A plain view owes fewer patches. Without a floor, one with hardly any would match whatever has its colour.
    Shape(("Rich",), beyond=0.1, times=("Confirmations",)),
    *linear("Colourless Broad Bright Sharp Minor OffCentre Piece Guided Repeated Small"),
]
STANDARD_SCREEN = [
    Shape(("Hidden",), pieces=2),
    Shape(("Coarse",), least=-math.inf),
    *linear("Whole Palette Proportions Colour Tint Detail Strain Rim Cast Distortion Turn Small"),
    *linear("Votes Confirmations Minor OffCentre"),
]

DEEP_SCORE = [
    *linear("Fused Tokens MissingTokens TokensBehind MeanToken GistBehind TowardsOthers Mapped"),
    # The built-in measures count less in a blurred photo.
    *linear("base", times="Sharp"),
    # The backbone is poor at print, so its tokens count less where patches vouch for the match.
    *linear("Tokens", times="Confirmations"),
    *linear("Tokens", times="Familiar"),
]
"""Besides a multiple of `base`, the standard score, which is fitted on far more photos."""

SCORE = {"standard": STANDARD_SCORE, "deep": DEEP_SCORE}
SCREEN = {"standard": STANDARD_SCREEN, "deep": [*STANDARD_SCREEN, *linear("GistBehind")]}
