"""The attribute network: features whose mean over a region is the same in any light, on any table.

It is trained on the cost of matching two photos region by region, with look-alikes as the hardest rivals.
"""

from pathlib import Path

import numpy as np
import torch
import torch.nn.functional as F
from torch import Tensor

from network import Layer, Network
from optimise import chance, darkened, recolouring, run, uniform

DRAWN = (64, 96)
SITTINGS = 3
SEEN = (48, 64)
"""The height and width of the network's input, which spans `SPAN` standard deviations of the outline."""
SPAN = 4.6
FEATURES = 64
CELL = 4
REGIONS = 8
FAMILIES = 32
GROUP = 4
KIN = 24
"""A batch has `FAMILIES` families in groups of `GROUP`, each drawn from `KIN` that look alike."""
STEPS_PER_SEARCH = 1200
TEMPERATURE = 0.07


def build() -> Network:
    down = [Layer(0, 32, stride=2)]
    for width in (48, 96, 160):
        down += [Layer(len(down), width, stride=2), Layer(len(down) + 1, width)]
    whole = [Layer(7, 320, kernel=1), Layer(8, 256, kernel=1, pooled=True), Layer(9, FEATURES, kernel=1, linear=True)]
    local = [Layer(5, 64, kernel=1), Layer(3, 64, kernel=1, add=11), Layer(12, FEATURES, kernel=1, add=10, linear=True)]
    return Network(8, down + whole + local)


def places(size: tuple[int, ...]) -> Tensor:
    """The x and y of each pixel, from -1 to 1."""
    y, x = torch.meshgrid(*((2 * torch.arange(side) + 1) / side - 1 for side in size), indexing="ij")
    return torch.stack([x, y])


def portraits(pictures: Tensor, stretch: Tensor, jitter: float) -> Tensor:
    """Lays each object along its main axis, as `recognize/src/describe/portrait.rs` does."""
    count, _, height, width = pictures.shape
    half = torch.stack([stretch * width / 2, torch.full_like(stretch, height / 2)], 1)
    x, y = places((height, width)).flatten(1)
    sums = pictures[:, 3].flatten(1) @ torch.stack([x, y, x * x, x * y, y * y, torch.ones_like(x)], 1)
    x, y, xx, xy, yy, _ = (sums / (sums[:, 5:] + 1e-3)).T
    xx, xy, yy = (xx - x * x) * half[:, 0] ** 2, (xy - x * y) * half.prod(1), (yy - y * y) * half[:, 1] ** 2
    skew = torch.hypot(xx - yy, 2 * xy)
    long, short = ((0.5 * (xx + yy + sign * skew)).clamp(min=0.25).sqrt() for sign in (1, -1))
    angle = 0.5 * torch.atan2(2 * xy, xx - yy) + jitter * torch.randn(count) * 6 * (short / long) ** 4
    turn = torch.stack([angle.cos(), -angle.sin(), angle.sin(), angle.cos()], 1).view(-1, 2, 2)
    reach = SPAN / 2 * torch.stack([long, long**0.3 * short**0.7], 1)
    wobble = torch.eye(2) + jitter * torch.randn(count, 2, 2)
    flips = torch.randint(2, (count, 1, 2)) * 2 - 1 if jitter else 1
    linear = (turn * reach[:, None] / half[:, :, None]) @ wobble * flips
    grid = places(SEEN).flatten(1).T @ linear.transpose(1, 2) + torch.stack([x, y], 1)[:, None]
    return F.grid_sample(pictures, grid.unflatten(1, SEEN), padding_mode="border", align_corners=False)


def channels(portrait: Tensor) -> Tensor:
    """From colours of 0 to 255 and a mask of 0 to 1 to the network's input."""
    colours, mask = portrait[:, :3], portrait[:, 3:]
    outside = (mask < 0.01).float()
    level = (colours * mask).mean((1, 2, 3), keepdim=True) / (mask.mean((2, 3), keepdim=True) + 1e-4)
    backdrop = ((colours * outside).sum((2, 3), keepdim=True) + level) / (outside.sum((2, 3), keepdim=True) + 1)
    floor = 0.15 * level + 4
    own = ((colours + floor) / (level + floor)).log_() * mask
    return torch.cat([2 * own, mask, mask * level / 128, 0.3 * ((backdrop + 8) / (level + 8)).log() * (1 - mask)], 1)


def spoiled(pictures: Tensor) -> Tensor:
    """Shifts and frays the outline, and now and then covers or cuts off one side."""
    count = len(pictures)
    colours, mask = pictures[:, :3], pictures[:, 3:] / 255
    fray = F.interpolate(torch.randn(count, 1, 5, 7) * uniform(count, 0, 0.25), DRAWN, mode="bilinear")
    soft = F.conv2d(mask, torch.full((1, 1, 3, 3), 1 / 9), padding=1)
    mask = ((soft - (uniform(count, 0.3, 0.65) + fray).clamp_(0.15, 0.85)) * 4 + 0.5).clamp_(0, 1)
    along = (F.normalize(torch.randn(count, 2)) @ places(DRAWN).flatten(1)).view(count, 1, *DRAWN)
    side = along > uniform(count, 0.2, 0.55)
    colours = torch.where(side & chance(count, 0.05), 255 * torch.rand(count, 3, 1, 1), colours)
    return torch.cat([colours, mask * ~(side & chance(count, 0.04))], 1)


def regions(portrait: Tensor) -> Tensor:
    """How much of each cell lies in each of some regions, which grow from random seeds by colour and place."""
    cells = F.avg_pool2d(portrait[:, :4], CELL)
    weight = cells[:, 3].flatten(1) + 1e-5
    place = places(cells.shape[2:]).flatten(1) * uniform(len(cells), 0.3, 2.0)[:, 0]
    points = torch.cat([cells[:, :3].flatten(2) / (weight[:, None] + 0.1), place], 1).transpose(1, 2)
    seeds = points.gather(1, torch.multinomial(weight**2, REGIONS)[..., None].expand(-1, -1, points.shape[2]))
    return F.one_hot(torch.cdist(points, seeds).argmin(2), REGIONS).transpose(1, 2) * weight[:, None]


def contrast(likeness: Tensor) -> Tensor:
    """Each pair on the diagonal must beat its own rivals and, so that one threshold serves all, everyone's."""
    logits, own = likeness / TEMPERATURE, torch.eye(len(likeness), dtype=torch.bool)
    right, rivals = logits.diagonal(), logits.masked_fill(own, -1e4)
    shared = rivals.logsumexp((0, 1)) - np.log(len(likeness))
    return (
        sum(
            (F.softplus(other - right).mean() for other in (rivals.logsumexp(0), rivals.logsumexp(1), shared)),
            torch.zeros(()),
        )
        / 3
    )


def unpacked(records: np.ndarray) -> tuple[Tensor, Tensor]:
    """The pictures of some records, and the stretch of each."""
    pictures = torch.from_numpy(records["pixels"].copy()).permute(0, 3, 1, 2).contiguous().float()
    return pictures, torch.from_numpy(records["stretch"].copy())


class Task:
    def __init__(self, families: Path) -> None:
        self.network = build()
        record = np.dtype([("pixels", np.uint8, (*DRAWN, 4)), ("stretch", "<f4")])
        self.families = np.memmap(families, record, "r").reshape(-1, 2, SITTINGS)
        self.steps, self.kin = 0, torch.empty(0)

    @torch.no_grad()
    def find_kin(self) -> None:
        """Lists for each family those that the network now finds most like it."""
        wholes = []
        self.network.eval()
        for first in range(0, len(self.families), 128):
            pictures, stretch = unpacked(self.families[first : first + 128, 0, 0])
            pictures[:, 3] /= 255
            seen = channels(portraits(pictures, stretch, 0))
            wholes.append((run(self.network, seen) * F.avg_pool2d(seen[:, 3:4], CELL)).sum((2, 3)))
        self.network.train()
        everyone = F.normalize(torch.cat(wholes))
        self.kin = torch.cat([(some @ everyone.T).topk(KIN).indices for some in everyone.split(1000)])

    def loss(self) -> Tensor:
        if self.steps % STEPS_PER_SEARCH == 0:
            self.find_kin()
        self.steps += 1
        groups = FAMILIES // GROUP
        kin = self.kin[torch.randint(len(self.kin), (groups,))]
        chosen = kin.gather(1, torch.rand(groups, KIN).argsort(1)[:, :GROUP]).view(1, FAMILIES, 1).numpy()
        sittings = torch.rand(FAMILIES, 2, SITTINGS).argsort(2)[..., :2].permute(2, 0, 1).numpy()
        pictures, stretch = unpacked(self.families[chosen, np.arange(2), sittings].reshape(-1))
        portrait, count = portraits(spoiled(pictures), stretch, 0.03), len(pictures)
        matrices = recolouring(groups, chance(groups, 0.5), 0.08).repeat_interleave(2 * GROUP, 0).repeat(2, 1, 1)
        matrices = matrices * (uniform(count, 0.85, 1.1)[:, 0] + 0.02 * torch.randn(count, 3, 1))
        portrait[:, :3] = (matrices @ portrait[:, :3].flatten(2)).clamp_(0, 255).unflatten(2, SEEN)
        darkened(portrait[::13, :3], count // 13)
        seen = channels(portrait)
        weights = regions(seen)
        sums = weights @ run(self.network, seen).flatten(2).transpose(1, 2)
        first, second = F.normalize(sums, dim=2).chunk(2)
        shares = (weights.sum(2) / weights.sum((1, 2))[:, None]).chunk(2)
        alike = (first.flatten(0, 1) @ second.flatten(0, 1).T).view(len(first), REGIONS, len(second), REGIONS)
        there = (alike.max(3).values * shares[0][:, :, None]).sum(1)
        back = (alike.max(1).values * shares[1][None]).sum(2)
        wholes = F.normalize(sums.sum(1)).chunk(2)
        return 0.75 * contrast(0.5 * (there + back)) + 0.25 * contrast(wholes[0] @ wholes[1].T)
