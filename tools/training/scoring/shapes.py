"""The measures that count under each preset. `recognize/src/score/measure.rs` says what they are.

A measure is here only if it lowers the loss on sources that the fit left out, as `score.py --worth` shows.
"""

import math
from dataclasses import replace

from .fit import Shape


def linear(names: str, times: str = "") -> list[Shape]:
    return [Shape((name,), times=tuple(times.split())) for name in names.split()]


TAILS = [Shape((name,), beyond=0.7) for name in ("Towards", "NearestView", "Missing", "Tint", "Colour", "Doubt")]
OUTDONE = Shape(("Outdone",), tie=100, least=6)
"""It is found once for a place, whichever way that was proposed. Few of the photos have twins that differ in print
alone, and from those it would get too little weight to overrule MobileNet."""
STANDARD_SCORE = [
    Shape(("Regions", "Arcs", "Relations")),
    *linear("Towards Short Apart NearestView OwnView"),
    Shape(("Colours",), pieces=2),
    *linear("Missing MeanWhole RegionsBehind ColoursBehind Texture Confirmations Votes"),
    *linear("Strain Unfound Part Unshared Compact CutOff Tint Detail Proportions Cast Turn Hidden Doubt"),
    *TAILS,
    OUTDONE,
    *linear("Unmatched Misturned Misprinted Rearranged Reversed Coloured"),
    # In good light a missing part has no excuse.
    *linear("Missing", times="Bright"),
    # These count more where no patches vouch for the match.
    Shape(("Regions", "Arcs", "Relations", "Missing"), times=("Confirmations",)),
    *linear("Rim MeanWhole Small Towards NearestView", times="Confirmations"),
    *(Shape((name,), beyond=0.8, times=("Confirmations",)) for name in ("Rim", "Detail", "Tint")),
    # To be far ahead of the other objects is no proof, since a stranger can be that too.
    Shape(("Behind",), beyond=0.5, times=("Confirmations",)),
    # Where the object was learned, and under the same light, its colours have no reason to change.
    *linear("PooledColours Colour Rearranged Apart", times="Familiar"),
    *linear("Tint Recoloured PlainlyRecoloured", times="SameLight"),
    # The mirrored variants make mirrors seem common. At no price, an object would tie with its learned mirror image.
    Shape(("Mirrored",), least=0.5),
    # In clutter, and in a smeared photo, a right match is further away.
    *(Shape((name,), least=-math.inf) for name in ("Cluttered", "Smeared", "Locating")),
    *linear("Colourless Broad Bright Sharp Minor OffCentre Piece Salient Guided Repeated"),
]
STANDARD_SCREEN = [
    Shape(("Hidden",), pieces=2),
    Shape(("Fine",), least=-math.inf),
    *linear("Whole Palette Proportions Colour Tint Detail Strain Rim Cast Distortion Turn Small"),
    *linear("Votes Minor OffCentre Centred Behind"),
    *linear("Confirmations", times="Fine"),
]

DEEP_SCORE = [
    *linear("SlowTowards SlowShort SlowApart SlowCentred SlowBehind SlowNearestView SlowOwnView"),
    *(Shape((name,), least=-math.inf) for name in ("Segmented", "Locating")),
    *linear("Part Unshared"),
    *linear("Doubt", times="Segmented"),
]
"""Besides a multiple of `base`, the standard score, which is fitted on far more photos."""

OFFLINE_SCORE = [
    replace(shape, ridge=0.4, least=0 if shape is OUTDONE else shape.least)
    for shape in STANDARD_SCORE
    if shape not in (*TAILS, *linear("Compact Unshared"))
]
"""With its weaker backbone, the fit leans on those so far that boxes, and things in dense clutter, get no label."""

BASES = {"deep": "standard", "dinov2": "offline"}
"""The presets with a second backbone, each with the one that it builds on."""
SCORE = {"standard": STANDARD_SCORE, "offline": OFFLINE_SCORE} | dict.fromkeys(BASES, DEEP_SCORE)
SCREEN = dict.fromkeys(SCORE, STANDARD_SCREEN)
