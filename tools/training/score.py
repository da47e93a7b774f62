"""Fits every weight and threshold of the score: `python tools/training/score.py LIST --root DIR`.

Each line of the list has a source of photos, a folder under the root, and optionally a variant to make of it, an
emphasis such as `known=3` or `strangers=2`, and `standard` if it is for that preset alone. A folder has `learn/LABEL/`,
and either `test/LABEL/` or photos in `test/` that each have a `.txt` with a line of `LABEL [LEFT TOP RIGHT BOTTOM]` for
each object. The result replaces `recognize/weights/score.json`.
"""

import argparse
import hashlib
import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from scoring import judge, thresholds
from scoring.drawn import drawn_suites
from scoring.fit import STRANGERS, Group, Problem, Shape, Table, fit, fit_upon, odds
from scoring.product import Product, Weights, build
from scoring.questions import Measured, measure
from scoring.shapes import BASES, SCORE, SCREEN
from scoring.stopping import LOOK_WORTH, SLOW_LOOK_WORTH, stopping
from scoring.suites import Suite, read_list
from scoring.triage import triage

ROOT = Path(__file__).resolve().parents[2]
BUILT_IN = ROOT / "recognize/weights/score.json"
PHOTOS, SLOW_PHOTOS = 300, 60
"""The most photos of a folder that a fit sees. A second backbone makes each ten times as dear."""
SLOW_VARIANTS = 3
"""With one, a variant of a folder gets one in so many of those."""
ROUGH, ROUGH_EMPHASIS = ("blurred", "hidden", "mirrored"), 3
"""Such photos are what the later proposers are for, so their known objects count so many times more in the rule
that stops those."""
SCREENED_STEP = 7
"""The screen takes most of a fit's time, so fits that leave a source out see every so many of its questions."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def measured(product: Product, suites: list[Suite], weights: Weights, photos: int, work: Path) -> list[Measured]:
    """What was measured with the same program and weights before is not measured again."""
    all_measured, program = [], hashlib.sha256(product.program.read_bytes())
    for suite in suites:
        key, most = program.copy(), photos // SLOW_VARIANTS if suite.is_variant and product.preset in BASES else photos
        key.update(json.dumps([product.preset, weights, most, suite.photos, suite.objects], default=str).encode())
        kept = work / f"{product.preset}-{key.hexdigest()[:20]}.pickle"
        if not kept.exists():
            say(f"measuring {suite.name}")
            kept.with_suffix(".new").write_bytes(pickle.dumps(measure(product, suite, weights, most)))
            kept.with_suffix(".new").replace(kept)
        all_measured.append(pickle.loads(kept.read_bytes()))
        all_measured[-1].suite = suite
    return all_measured


def stressed(suite: Suite) -> Suite:
    known, strangers = suite.emphasis
    return replace(suite, emphasis=(ROUGH_EMPHASIS * known, strangers)) if suite.name.endswith(ROUGH) else suite


def finals(all_measured: list[Measured]) -> list[Group]:
    return [Group(it.suite.source, it.final, it.suite.emphasis) for it in all_measured if it.final]


def for_stopping(all_measured: list[Measured]) -> list[Group]:
    return finals([replace(it, suite=stressed(it.suite)) for it in all_measured if not it.suite.is_locating])


def base_of(standard: list[Measured], without: str = "") -> Table | None:
    """The score with one backbone, on which another preset builds; `None` if there are no measures for it."""
    groups = [group for group in finals(standard) if group.source != without]
    return fit(groups, standard[0].names, SCORE["standard"]) if standard else None


def score_of(groups: list[Group], names: list[str], shapes: list[Shape], base: Table | None) -> Table:
    return fit_upon(base, groups, names, shapes) if base else fit(groups, names, shapes)


def fitted(all_measured: list[Measured], preset: str, standard: list[Measured], without: str = "") -> Weights:
    names, base = all_measured[0].names, base_of(standard, without)
    screened = [Group(it.suite.source, it.screened) for it in all_measured if it.screened]
    score, screen = score_of(finals(all_measured), names, SCORE[preset], base), fit(screened, names, SCREEN[preset])
    beam, slack = thresholds.margins(screened, names, screen, score)
    singles = finals([it for it in all_measured if not it.suite.is_locating] or all_measured)
    sure = thresholds.sure(singles, names, score)
    weights: Weights = {"sure": sure, "beam": beam, "slack": slack, "score": score, "screen": screen}
    if not base:
        return weights | {
            "stopping": stopping(for_stopping(all_measured), names, score, LOOK_WORTH),
            "triage": triage(finals(all_measured), names, score),
        }
    # What is rare cannot be told from the few photos that a second backbone is fitted on.
    rule = stopping(for_stopping([it for it in standard if it.suite.source != without]), names, base, SLOW_LOOK_WORTH)
    reach = max(slack, thresholds.reach(finals(all_measured), names, base, score))
    return weights | {"stopping": rule, "gate": {"reach": reach, "score": base}}


def left_out_loss(all_measured: list[Measured], shapes: list[Shape], bases: dict[str, Table | None]) -> float:
    """The mean loss on each source of a fit without it."""
    groups, names, losses = finals(all_measured), all_measured[0].names, []
    for source in sorted({group.source for group in groups}):
        table = score_of([group for group in groups if group.source != source], names, shapes, bases[source])
        own = Problem([Group(source, group.questions) for group in groups if group.source == source])
        losses.append(own.loss(odds(table, names, own.measures))[0] @ own.shares)
    return float(sum(losses) / len(losses))


def print_worth(all_measured: list[Measured], preset: str, standard: list[Measured]) -> None:
    bases = {source: base_of(standard, source) for source in {it.suite.source for it in all_measured}}
    whole = left_out_loss(all_measured, SCORE[preset], bases)
    print(f"\nLeft-out loss {whole:.3f}, and how much it rises without each measure:\n")
    for shape in SCORE[preset]:
        rest = [other for other in SCORE[preset] if other is not shape]
        print(f"{shape!s:32}{left_out_loss(all_measured, rest, bases) - whole:+.3f}", flush=True)


def print_left_out(product: Product, all_measured: list[Measured], standard: list[Measured]) -> None:
    judged = []
    for source in dict.fromkeys(it.suite.source for it in all_measured if not it.suite.is_variant):
        say(f"fitting without {source}")
        rest = [replace(it, screened=it.screened[::SCREENED_STEP]) for it in all_measured if it.suite.source != source]
        weights = fitted(rest, product.preset, standard, source)
        own = [it.suite for it in all_measured if it.suite.source == source and not it.suite.is_variant]
        judged += [judge.judge(product, suite, weights) for suite in own]
    print(f"\nThe preset {product.preset}, each source under a fit that left it out:\n")
    print(judge.figures_table(judged), judge.confidence_table(judged, STRANGERS), sep="\n\n", flush=True)


def as_text(presets: dict[str, Weights]) -> str:
    """JSON with a line for each row."""
    text = re.sub(r'(?=\["\w+", \[)', "\n" + " " * 6, json.dumps({"presets": presets}))
    for start, indent in (
        ('"score"', 4),
        ('"screen"', 4),
        ('"stopping"', 4),
        *((f'"{way}": ', 5) for way in {way for weights in presets.values() for way in weights.get("stopping", ())}),
        ('"triage"', 4),
        ('"gate"', 4),
        *((f'"{name}"', 2) for name in presets),
    ):
        text = text.replace(start, "\n" + " " * indent + start).replace(" \n", "\n")
    return text + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("list", type=Path, help="the file that lists the folders")
    parser.add_argument("--root", type=Path, default=Path(), help="where the folders are")
    parser.add_argument("--preset", choices=SCORE, action="append", help="fit this one alone, and keep the others")
    parser.add_argument("--photos", type=int, help="the most photos of a folder that the fit sees")
    parser.add_argument("--leave-out", action="store_true", help="also judge each source by a fit without it")
    parser.add_argument("--worth", action="store_true", help="also print what each measure adds on left-out sources")
    parser.add_argument("--output", type=Path, default=BUILT_IN)
    parser.add_argument("--work", type=Path, default=ROOT / "target/scoring", help="for models, variants and measures")
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    suites = read_list(arguments.list, arguments.root.absolute(), arguments.work.absolute())
    if (arguments.leave_out or arguments.worth) and len({suite.source for suite in suites}) < 2:
        raise ValueError(f"{arguments.list}: leaving a source out needs at least two")
    program = build(ROOT, "--package", "turnsight-recognize", "--example", "measures")
    earlier = json.loads(BUILT_IN.read_text())["presets"]
    presets = dict(earlier)

    def measured_under(preset: str) -> list[Measured]:
        product = Product(program, preset, arguments.work / "models")
        own = [it for it in suites if not it.is_standard_only] if preset in BASES else suites
        return measured(
            product,
            own + drawn_suites(ROOT, arguments.work.absolute(), preset),
            earlier[preset],
            arguments.photos or (SLOW_PHOTOS if preset in BASES else PHOTOS),
            arguments.work,
        )

    for preset in arguments.preset or SCORE:
        all_measured, standard = measured_under(preset), measured_under(BASES[preset]) if preset in BASES else []
        presets[preset] = fitted(all_measured, preset, standard)
        arguments.output.write_text(as_text(presets))
        say(f"wrote the preset {preset} to {arguments.output}")
        if arguments.leave_out:
            print_left_out(Product(program, preset, arguments.work / "models"), all_measured, standard)
        if arguments.worth:
            print_worth(all_measured, preset, standard)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
