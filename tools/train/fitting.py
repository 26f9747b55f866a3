"""The loop that trains any guide: seeded, and resumed from its last checkpoint."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import torch
from torch import Tensor, nn

CHECKPOINT_STEPS = 300


class Muon(torch.optim.Optimizer):
    """Momentum, made orthogonal (Jordan and others, 2024). PyTorch's own works in bfloat16, which
    most processors only emulate."""

    def __init__(self, matrices: list[nn.Parameter], lr: float) -> None:
        super().__init__(matrices, {"lr": lr})

    @torch.no_grad()
    def step(self) -> None:
        rate = self.param_groups[0]["lr"]
        for matrix in self.param_groups[0]["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 0.07)
            direction = _orthogonal(matrix.grad.lerp(momentum, 0.93))
            matrix.mul_(1 - 0.03 * rate).sub_(
                direction, alpha=0.2 * rate * max(matrix.shape) ** 0.5
            )


def _orthogonal(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x


def fit(
    network: nn.Module,
    losses: Callable[[int], Iterator[Tensor]],
    validate: Callable[[], float],
    steps: int,
    checkpoint: Path,
    rate: float = 5e-3,
) -> None:
    """`losses(step)` gives a loss for each step from that one on. The network ends with the weights
    that validated best, which is highest. The rate falls to zero over the last 60% of the steps."""
    matrices = [p for p in network.parameters() if p.ndim == 2 and min(p.shape) >= 16]
    others = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    optimisers = [Muon(matrices, rate), torch.optim.AdamW(others, rate, (0.9, 0.98))]
    parts = [network, *optimisers]
    done, best = 0, (-torch.inf, {})
    if checkpoint.exists():
        done, best, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)

    total, began = 0.0, time.monotonic()
    for step, loss in zip(range(done + 1, steps + 1), losses(done), strict=False):
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3, error_if_nonfinite=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 40, 1, (1.01 - step / steps) / 0.6)
            optimiser.step()
        total += loss.item()
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            with torch.no_grad():
                score = validate()
            if score > best[0]:
                best = score, {name: value.clone() for name, value in network.state_dict().items()}
            torch.save(
                (step, best, [p.state_dict() for p in parts]), checkpoint.with_suffix(".part")
            )
            checkpoint.with_suffix(".part").replace(checkpoint)
            seconds, loss_mean = time.monotonic() - began, total / (step - done)
            print(
                f"step {step}: loss {loss_mean:.3f}, validation {score:.3f}, {seconds:.0f} s",
                flush=True,
            )
            total, done = 0.0, step
    network.load_state_dict(best[1])
