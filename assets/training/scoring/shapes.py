"""The measures that count under each preset. `recognize/src/score/measure.rs` says what they are.

A measure is here only if it lowers the loss on sources that the fit left out, as `score.py --worth` shows.
"""

import math

from .fit import Shape


def linear(names: str) -> list[Shape]:
    return [Shape((name,)) for name in names.split()]


STANDARD_SCORE = [
    # The floor keeps the graph match in the lead where drawn print would teach the fit to do without it.
    Shape(("Regions", "Arcs", "Relations"), least=3.0),
    Shape(("Colours",), pieces=2),
    *linear("Missing BrightMissing MeanWhole RegionsBehind ColoursBehind FamiliarColours Texture TextureBehind"),
    *linear("Unconfirmed Confirmations Votes Recoloured Tint Chroma Detail Proportions Cast Turn Hidden"),
    *linear("Contradiction Outdone Coloured BusyUnconfirmed PlainlyRecoloured FamiliarSurface"),
    # The mirrored variants make mirrors seem common. At no price, an object would tie with its learned mirror image.
    Shape(("Mirrored",), least=0.5),
    # A plain view owes fewer patches. Without a floor, one with hardly any would match whatever has its colour.
    Shape(("Rich",), beyond=0.1),
    Shape(("Bold",), beyond=0.1),
    *linear("Colourless Broad Bright Sharp Minor OffCentre Piece Guided Repeated Small"),
]
STANDARD_SCREEN = [
    Shape(("Hidden",), pieces=2),
    Shape(("Coarse",), least=-math.inf),
    *linear("Whole Palette Proportions Colour Tint Detail Strain Rim Cast Distortion Turn Small"),
    *linear("Votes Confirmations Minor OffCentre"),
]

DEEP_SCORE = [
    *linear("Fused Tokens MissingTokens UnconfirmedTokens FamiliarTokens TokensBehind"),
    *linear("Class MeanToken GistBehind Mapped Sharp"),
]
"""Besides a multiple of the standard score, which is fitted on eight times the photos."""

SCORE = {"standard": STANDARD_SCORE, "deep": DEEP_SCORE}
SCREEN = {"standard": STANDARD_SCREEN, "deep": [*STANDARD_SCREEN, *linear("GistBehind")]}
