"""S-SEG and I-SEG in float32 PyTorch, with autograd on the two players and uniform sampling.

    segcheck audit --method s-seg --sampling uniform -- python3 torch_solver.py
"""
import json
import sys
from typing import Any

import torch


def solve(request: dict[str, Any]) -> Any:
    matrices = torch.tensor(request["game"]["matrices"])
    offsets = torch.tensor(request["game"]["offsets"])
    d = request["game"]["players"][0]
    A, B, C = matrices[:, :d, :d], matrices[:, :d, d:], matrices[:, d:, d:]
    a, c = offsets[:, :d], offsets[:, d:]
    runs, steps, rho = request["runs"], request["steps"], request["constants"]["rho_tilde"]
    torch.manual_seed(request["seed"])

    def draw() -> Any:
        return torch.randint(len(matrices), (runs, request["sampling"]["batch"]))

    def gradients(i: Any, u: Any, v: Any) -> Any:
        """Of the game's value, which u lowers and v raises. The runs are summed, so never mix."""
        u, v = u.detach().requires_grad_(), v.detach().requires_grad_()
        form = "ri,rbij,rj->rb"
        value = (torch.einsum(form, u, A[i], u) / 2 + torch.einsum(form, u, B[i], v)
                 - torch.einsum(form, v, C[i], v) / 2
                 + (a[i] * u[:, None]).sum(2) - (c[i] * v[:, None]).sum(2))
        return torch.autograd.grad(value.mean(1).sum(), (u, v))

    start = torch.tensor(request["x0"]).repeat(runs, 1)
    u, v = start[:, :d], start[:, d:]
    for k in range(steps):
        gamma, k0 = request["gamma"], (steps + 1) // 2
        if request["schedule"] == "decreasing" and steps > 1 / rho and k >= k0:
            gamma *= 2 / (2 + rho * (k - k0))
        i = draw()
        du, dv = gradients(i, u, v)
        i = draw() if request["method"] == "i-seg" else i
        du, dv = gradients(i, u - gamma * du, v + gamma * dv)
        u, v = u - request["alpha"] * gamma * du, v + request["alpha"] * gamma * dv
    return torch.cat([u, v], 1)


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps({"iterates": solve(json.loads(line)).tolist()}), flush=True)
