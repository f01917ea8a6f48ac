"""S-SEG and I-SEG in NumPy, with every sampling and both schedules.

    segcheck audit --method s-seg --sampling nice --batch 2 -- python3 numpy_solver.py
"""
import json
import sys
from typing import Any

import numpy as np

Request = dict[str, Any]
Array = Any


def draw(request: Request, rng: np.random.Generator) -> Array:
    """One sample for each run, as coefficients c with weight * F_xi = sum of c[i] F_i."""
    sampling, runs = request["sampling"], request["runs"]
    kind, b = sampling["kind"], sampling["batch"]
    lipschitz = np.array(request["constants"]["L_i"])
    n = len(lipschitz)
    if kind == "uniform":
        return rng.multinomial(b, np.full(n, 1 / n), runs) / b
    if kind == "importance":
        counts = rng.multinomial(b, lipschitz / lipschitz.sum(), runs)
        return counts / b * lipschitz.mean() / lipschitz
    if kind == "nice":
        return (rng.random((runs, n)).argsort(axis=1) < b) / b
    if kind == "table":
        rows = sampling["table"]
        shares = [np.bincount(r["subset"], minlength=n) * r["weight"] / len(r["subset"])
                  for r in rows]
        return rng.choice(shares, runs, p=[r["probability"] for r in rows])
    p = np.array(sampling["probabilities"])
    if kind == "iid":
        counts = rng.multinomial(b, p, runs)
        return counts / b / np.prod((n * p) ** counts, axis=1, keepdims=True)
    member = rng.random((runs, n)) < p  # iswor
    return member / (np.where(member, p, 1 - p).prod(axis=1, keepdims=True) * 2 ** (n - 1) * n)


def step_size(request: Request, k: int) -> float:
    steps, rho = request["steps"], request["constants"]["rho_tilde"]
    k0 = (steps + 1) // 2
    decreases = request["schedule"] == "decreasing" and steps > 1 / rho and k >= k0
    return float(request["gamma"] * (2 / (2 + rho * (k - k0)) if decreases else 1))


def solve(request: Request) -> Array:
    matrices = np.array(request["game"]["matrices"])
    offsets = np.array(request["game"]["offsets"])
    rng = np.random.default_rng(request["seed"])

    def operator(c: Array, x: Array) -> Array:
        return np.einsum("rij,rj->ri", np.tensordot(c, matrices, 1), x) + c @ offsets

    x = np.tile(request["x0"], (request["runs"], 1))
    for k in range(request["steps"]):
        gamma = step_size(request, k)
        c = draw(request, rng)
        y = x - gamma * operator(c, x)
        if request["method"] == "i-seg":
            c = draw(request, rng)
        x = x - request["alpha"] * gamma * operator(c, y)
    return x


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps({"iterates": solve(json.loads(line)).tolist()}), flush=True)
