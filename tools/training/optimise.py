"""The training loop, which resumes from its last checkpoint."""

import time
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor

from network import Network

STEPS_PER_CHECKPOINT = 250
MOMENTUM = 0.9
MATRIX_RATE = 0.006
"""The length of a step, as a share of a kernel's own. Kernels before a normalisation keep their length."""
OTHER_RATE = 0.003
HAS_16_BITS = bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())
"""Where the processor lacks them, 16-bit numbers are emulated, which is many times slower than 32."""


def orthogonalised(matrix: Tensor) -> Tensor:
    """A matrix with the same singular vectors and all singular values near 1, by Newton-Schulz iteration."""
    wide = matrix if len(matrix) <= matrix.shape[1] else matrix.T
    wide = (wide / (wide.norm() + 1e-9)).to(torch.bfloat16 if HAS_16_BITS else torch.float32)
    for _ in range(4):
        gram = wide @ wide.T
        wide = 3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide
    return (wide if len(matrix) <= matrix.shape[1] else wide.T).float()


def train(network: Network, loss_of: Callable[[], Tensor], steps: int, checkpoint: Path) -> None:
    """Muon (Jordan and others, 2024) on the normalised kernels, and AdamW on the rest."""
    pairs = zip(network.layers, network.convolutions, strict=True)
    kernels = [convolution.get_parameter("weight") for layer, convolution in pairs if not layer.linear]
    others = [value for value in network.parameters() if all(value is not kernel for kernel in kernels)]
    adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01)
    velocities, first = [torch.zeros_like(kernel) for kernel in kernels], 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        network.load_state_dict(saved["network"])
        adam.load_state_dict(saved["adam"])
        velocities, first = saved["velocities"], saved["step"]
    torch.manual_seed(first)
    total, started = 0.0, time.monotonic()
    for step in range(first + 1, steps + 1):
        rate = min(step / 100, 1.0) * (1.01 - step / steps) ** 1.5
        loss = loss_of()
        network.zero_grad()
        loss.backward()
        adam.param_groups[0]["lr"] = OTHER_RATE * rate
        adam.step()
        with torch.no_grad():
            for kernel, velocity in zip(kernels, velocities, strict=True):
                assert kernel.grad is not None
                velocity.mul_(MOMENTUM).add_(kernel.grad)
                update = orthogonalised((kernel.grad + MOMENTUM * velocity).flatten(1)).reshape(kernel.shape)
                length = kernel.norm()
                kernel -= MATRIX_RATE * rate * length / (update.norm() + 1e-9) * update
                kernel *= length / kernel.norm()
        total += loss.item()
        if step % STEPS_PER_CHECKPOINT == 0 or step == steps:
            state = {"network": network.state_dict(), "adam": adam.state_dict(), "velocities": velocities, "step": step}
            torch.save(state, checkpoint.with_suffix(".new"))
            checkpoint.with_suffix(".new").replace(checkpoint)
            mean = total / ((step - 1) % STEPS_PER_CHECKPOINT + 1)
            print(f"step {step} of {steps}: loss {mean:.4f} after {time.monotonic() - started:.0f} s", flush=True)
            total = 0.0


def run(network: Network, pictures: Tensor) -> Tensor:
    """The network's answer, computed with 16-bit numbers, which is twice as fast where the processor has them."""
    with torch.autocast("cpu", torch.bfloat16, enabled=HAS_16_BITS):
        answer: Tensor = network(pictures)
    return answer


def uniform(count: int, low: float, high: float) -> Tensor:
    """A random number for each picture of a batch."""
    return torch.empty(count, 1, 1, 1).uniform_(low, high)


def chance(count: int, probability: float) -> Tensor:
    return uniform(count, 0, 1) < probability


def recolouring(count: int, swapped: Tensor, grey: float) -> Tensor:
    """For each picture, a matrix that swaps its channels where `swapped`, and sometimes turns it grey."""
    shuffled = torch.eye(3)[torch.rand(count, 3).argsort(1)]
    matrices = torch.where(swapped.view(-1, 1, 1), shuffled, torch.eye(3))
    return torch.where(chance(count, grey)[:, 0], torch.tensor([0.3, 0.59, 0.11]), matrices)


def darkened(pixels: Tensor, count: int) -> None:
    """Makes the first `count` pictures nearly black, in the few flat levels that compression leaves of such photos."""
    dark = pixels[:count] * (uniform(count, 4, 24) / (pixels[:count].mean((1, 2, 3), keepdim=True) + 8)).clamp(max=1)
    grey = dark.mean(1, keepdim=True)
    tint = torch.nn.functional.avg_pool2d(dark - grey, 3, 1, 1, count_include_pad=False) + 0.5 * torch.randn(
        count, 3, 1, 1
    )
    step = uniform(count, 0.5, 2)
    pixels[:count] = (grey.round() + (tint / step).round() * step).round().clamp(min=0)
