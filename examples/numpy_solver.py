"""S-SEG and I-SEG in NumPy, with every sampling, both schedules and constraints.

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


def prox(request: Request, points: Array, t: float) -> Array:
    """Of each row, block by block."""
    blocks = request["game"].get("regulariser", [{"kind": "free", "size": points.shape[1]}])
    parts = np.split(points, np.cumsum([block["size"] for block in blocks[:-1]], dtype=int), axis=1)
    for block, v in zip(blocks, parts):
        if block["kind"] == "box":
            v[:] = v.clip(block["lower"], block["upper"])
        elif block["kind"] == "ball":
            v /= np.maximum(1, np.linalg.norm(v, axis=1, keepdims=True) / block["radius"])
        elif block["kind"] == "simplex":
            shifts = (np.sort(v)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, block["size"] + 1)
            v[:] = np.maximum(0, v - shifts.max(axis=1, keepdims=True))
        elif block["kind"] == "l1":
            v -= v.clip(-t * block["weight"], t * block["weight"])
        elif block["kind"] == "l2":
            v /= 1 + t * block["weight"]
    return points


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
        y = prox(request, x - gamma * operator(c, x), gamma)
        if request["method"] == "i-seg":
            c = draw(request, rng)
        update = request["alpha"] * gamma
        x = prox(request, x - update * operator(c, y), update)
    return x


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps({"iterates": solve(json.loads(line)).tolist()}), flush=True)
