"""Extragradient as a PyTorch optimiser: extrapolation() looks ahead, and step() updates."""
from typing import Any

import torch


class ExtraSGD(torch.optim.Optimizer):  # type: ignore[misc]
    def __init__(self, params: Any, lr: float) -> None:
        super().__init__(params, {"lr": lr})

    def moving(self) -> list[tuple[Any, float]]:
        """Each tensor that has a gradient, with its learning rate."""
        return [(p, group["lr"]) for group in self.param_groups for p in group["params"]
                if p.grad is not None]

    def extrapolation(self) -> None:
        for p, lr in self.moving():
            self.state[p]["before"] = p.detach().clone()
            p.data.add_(p.grad, alpha=-lr)

    def step(self) -> None:
        for p, lr in self.moving():
            p.data = self.state[p].pop("before") - lr * p.grad
