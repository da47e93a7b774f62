"""The cut-out network: which pixels of a photo are objects.

Each cell of its answer covers 2 by 2 pixels, and has the log-odds that each of those is an object, and that the
cell is on the edge of an object, clutter, a second surface, or a hand.
"""

from pathlib import Path

import numpy as np
import torch
import torch.nn.functional as F
from torch import Tensor

from network import Layer, Network
from optimise import chance, darkened, recolouring, run, uniform

SIDE = 128
BATCH = 16
CROPS = [(128, 128), (128, 128), (128, 128), (112, 112), (96, 128), (128, 96), (128, 80), (80, 128)]
SEEDS = (range(50_000), range(50_000, 61_000), range(61_000, 79_000), range(79_000, 81_000), range(81_000, 108_000))
"""Of each kind of scene. The last are rings, of which every batch has one, and the hardest, which fill a quarter."""
SEAM_WEIGHT = 3.0
"""What a seam between two things counts beside any other edge, being rarer and harder to see."""
HAND = 8
LEAST_PRINT = 22
FLAG_WEIGHTS = torch.tensor([0.8, 0.06, 0.06, 0.3])[:, None, None]


def build() -> Network:
    down = [Layer(0, 16, stride=2)]
    for width in (32, 48, 64, 96):
        down += [Layer(len(down), width, stride=2), Layer(len(down) + 1, width)]
    up = [
        *(Layer(9, 64, kernel=1, pooled=True), Layer(9, 64, add=10)),
        *(Layer(7, 64, kernel=1, add=11), Layer(12, 48)),
        *(Layer(5, 48, kernel=1, add=13), Layer(14, 32)),
        *(Layer(3, 32, kernel=1, add=15), Layer(16, 16)),
        *(Layer(1, 16, kernel=1, add=17), Layer(18, 8, linear=True)),
    ]
    return Network(6, down + up)


def channels(pixels: Tensor) -> Tensor:
    """From values of 0 to 255 to the network's input, as `segment/src/backdrop/prediction.rs` computes it."""
    logs = (pixels + (0.12 * pixels.mean((1, 2, 3), keepdim=True) + 3)).log_()
    logs -= logs.mean((2, 3), keepdim=True)
    return torch.cat([2 * logs / (logs.abs() + 0.5), pixels / 128 - 1], 1)


def flatten(scene: Tensor) -> None:
    """Turns a scene into a drawing without light or noise: its things, two boxes or nothing, on an even ground."""
    mask, kind = scene[3] / 255, float(torch.rand(()))
    if kind < 0.6 or mask.mean() > 0.6:
        mask.zero_()
    if kind < 0.35:
        left, right, other, end = (torch.rand(4).sort().values * mask.shape[1]).int()
        rows = slice(*(int(len(mask) * (0.4 * torch.rand(()) + start)) for start in (0.02, 0.58)))
        mask[rows, left:right] = 1
        mask[rows, max(other, right + 8) : end] = 1
    ground, ink = 255 * torch.rand(2, 3, 1, 1)
    ground = (1.3 * ground[:1] - 30).clamp(0, 255) if chance(1, 0.6) else ground
    scene[:3], scene[3], scene[4] = torch.lerp(ground, ink, mask), 255 * mask, 0


def outlines(truth: Tensor) -> Tensor:
    """The cells that hold some of an object, and hold or touch a cell that is mostly not object."""
    inside = truth.mean(1, keepdim=True)
    outside = F.max_pool2d((inside < 0.5).float(), 3, 1, 1)
    return outside * (inside > 0.2)


class Task:
    def __init__(self, scenes: Path) -> None:
        self.network = build()
        self.scenes = np.memmap(scenes, np.uint8, "r").reshape(-1, SIDE, SIDE, 5)
        self.rings = range(*(len(self.scenes) * seeds.start // SEEDS[-1].stop for seeds in SEEDS[-2:]))

    def batch(self) -> Tensor:
        height, width = CROPS[int(torch.randint(len(CROPS), ()))]
        top, left = (int((SIDE - side) * (0.25 + 0.5 * torch.rand(()))) for side in (height, width))
        chosen = torch.randint(len(self.scenes), (BATCH,)).numpy()
        chosen[2] = self.rings[chosen[2] % len(self.rings)]
        chosen[3:7] = self.rings.stop + chosen[3:7] % (len(self.scenes) - self.rings.stop)
        batch = torch.from_numpy(self.scenes[chosen, top : top + height, left : left + width]).permute(0, 3, 1, 2)
        batch = batch.flip(3) if chance(1, 0.5) else batch
        return (batch.transpose(2, 3) if chance(1, 0.2) else batch).contiguous()

    def loss(self) -> Tensor:
        batch = self.batch()
        flatten(batch[-1])
        flags, truth = batch[:, 4:, ::2, ::2], F.pixel_unshuffle(batch[:, 3:4] / 255, 2)
        without_hand = flags.amax((1, 2, 3), keepdim=True) < HAND
        matrices = recolouring(BATCH, chance(BATCH, 0.3) & without_hand, 0.06)
        matrices = matrices * (uniform(BATCH, 0.85, 1.1)[:, 0] + 0.03 * torch.randn(BATCH, 3, 1))
        pixels = (matrices @ batch[:, :3].flatten(2).float()).clamp_(0, 255).unflatten(2, batch.shape[2:])
        if chance(1, 0.12):
            # A small object is enlarged for its closer look, and its noise with it.
            coarse = F.interpolate(pixels, scale_factor=float(uniform(1, 0.4, 0.8)), mode="bilinear").round()
            pixels = F.interpolate(coarse, pixels.shape[2:], mode="bilinear")
        darkened(pixels, 2)
        # A thing that fills the picture cannot be told from a bare table unless it has clear print.
        blank = (truth.mean((1, 2, 3)) > 0.8) & (pixels.std((2, 3)).mean(1) < LEAST_PRINT)
        kept = torch.where(blank, blank.int().argmin(), torch.arange(BATCH))
        pixels, truth, flags = pixels[kept], truth[kept], flags[kept]
        answer = run(self.network, channels(pixels))
        objects = answer[:, :4].sigmoid()
        overlap = (2 * (objects * truth).sum((1, 2, 3)) + 20) / ((objects + truth).sum((1, 2, 3)) + 20)
        bits = (flags >> torch.arange(4, dtype=torch.uint8)[:, None, None] & 1).float()
        weights = FLAG_WEIGHTS.expand_as(bits).clone()
        weights[:, 0] *= 1 + (SEAM_WEIGHT - 1) * bits[:, 0]
        bits[:, :1] = bits[:, :1].maximum(outlines(truth))
        others = F.binary_cross_entropy_with_logits(answer[:, 4:], bits, weights)
        return 3 * F.binary_cross_entropy_with_logits(answer[:, :4], truth) + (1 - overlap).mean() + 4 * others
