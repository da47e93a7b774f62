"""A convolutional network as a table of layers, and the file that the `turnsight-network` crate reads."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import torch
import torch.nn.functional as F
from torch import Tensor, nn

MAGIC = b"TSN1"
NO_LAYER = 255


@dataclass(frozen=True)
class Layer:
    """One convolution. Maps are numbered from 0, the input; layer `n` of the table makes map `n + 1`."""

    source: int
    width: int
    kernel: int = 3
    stride: int = 1
    add: int | None = None
    """A map of the same width, enlarged and added before the rectifier."""
    pooled: bool = False
    """Whether the source is first averaged to one cell."""
    linear: bool = False
    """Whether it has no normalisation and no rectifier."""


class Network(nn.Module):
    def __init__(self, channels: int, layers: Sequence[Layer]) -> None:
        super().__init__()
        self.layers = layers
        widths = [channels, *(layer.width for layer in layers)]
        self.convolutions = nn.ModuleList(
            nn.Conv2d(widths[it.source], it.width, it.kernel, it.stride, it.kernel // 2, bias=it.linear)
            for it in layers
        )
        self.norms = nn.ModuleList(nn.Identity() if it.linear else nn.BatchNorm2d(it.width) for it in layers)
        self.to(memory_format=torch.channels_last)

    def forward(self, picture: Tensor) -> Tensor:
        maps = [picture.contiguous(memory_format=torch.channels_last)]
        for layer, convolution, norm in zip(self.layers, self.convolutions, self.norms, strict=True):
            source = maps[layer.source]
            result = norm(convolution(source.mean((2, 3), keepdim=True) if layer.pooled else source))
            if layer.add is not None:
                added = maps[layer.add]
                result = result + (added if added.shape[2:] == (1, 1) else F.interpolate(added, result.shape[2:]))
            maps.append(result if layer.linear else F.relu(result, inplace=True))
        return maps[-1].float()

    @torch.no_grad()
    def export(self, path: Path) -> None:
        """Folds in the normalisation, and rounds each channel's weights to bytes."""
        chunks = [MAGIC]
        for layer, convolution, norm in zip(self.layers, self.convolutions, self.norms, strict=True):
            assert isinstance(convolution, nn.Conv2d)
            weight, bias = convolution.weight, convolution.bias
            if isinstance(norm, nn.BatchNorm2d):
                assert norm.running_mean is not None and norm.running_var is not None
                gain = norm.weight / (norm.running_var + norm.eps).sqrt()
                weight, bias = weight * gain[:, None, None, None], norm.bias - gain * norm.running_mean
            assert bias is not None
            weight = weight.permute(0, 2, 3, 1).flatten(1)
            scale = weight.abs().amax(1).clamp(min=1e-12) / 127
            add = NO_LAYER if layer.add is None else layer.add
            flags = (layer.source, add, layer.kernel, layer.stride, layer.pooled, layer.linear)
            chunks.append(struct.pack("<6B2H", *flags, convolution.in_channels, layer.width))
            chunks += [values.detach().numpy().astype("<f4").tobytes() for values in (scale, bias)]
            chunks.append((weight / scale[:, None]).round().to(torch.int8).numpy().tobytes())
        path.write_bytes(b"".join(chunks))
