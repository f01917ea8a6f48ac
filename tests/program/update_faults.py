"""Update rules in NumPy, each right or with one slip. They share no code with segcheck."""
import numpy as np


def projected_extragradient(slip=None):
    def run(oracle, x, gamma, alpha, steps):
        for _ in range(steps):
            i = oracle.draw()
            y = x - gamma * oracle(x, i)
            y = y if slip == "extrapolation" else oracle.prox(y, gamma)
            x = x - alpha * gamma * oracle(y, i)
            if slip != "update":
                x = oracle.prox(x, gamma if slip == "step" else alpha * gamma)
        return x
    return run


def adam(slip=None, kind="adam", dtype=np.float64, betas=(0.9, 0.999), eps=1e-8, projects=False):
    """`kind` is adam, extra-adam or optimistic-adam."""
    def run(oracle, x, gamma, _, steps):
        x, (beta1, beta2), one = x.astype(dtype), map(dtype, betas), dtype(1)
        m = v = past = largest = 0 * x
        t = 0

        def direction(point):
            nonlocal m, v, t, largest
            g, t = oracle(point, oracle.draw()).astype(dtype), t + 1
            g = g / max(1, np.linalg.norm(g) / 10) if slip == "clips" else g
            m, v, t = (0, 0, 1) if slip == "forgets" else (m, v, t)
            for _ in range(2 if slip == "twice" else 1):
                m, v = beta1 * m + (one - beta1) * g, beta2 * v + (one - beta2) * g * g
            times = {"uncorrected": 0, "corrected twice": 2}.get(slip, 1)
            count = dtype((t + 1) // 2 if slip == "counts steps" else t)
            first, second = (one - beta1**count)**times, (one - beta2**count)**times
            largest = np.maximum(largest, v)
            root = {"inside": np.sqrt(v / second + eps), "amsgrad": np.sqrt(largest / second) + eps,
                    "early": (np.sqrt(v) + eps) / np.sqrt(second)}
            decay = 1e-5 * x if slip == "decays" else 0
            return (m / first / root.get(slip, np.sqrt(v / second) + eps) + decay).astype(dtype)

        for _ in range(steps):
            u = direction(x)
            u = direction(x - gamma * u) if kind == "extra-adam" else u
            x, past = x - gamma * (2 * u - past if kind == "optimistic-adam" else u), u
            x = oracle.project(x) if projects else x
        return x
    return run


def descent(change=lambda g, k: g, stops_below=0):
    def run(oracle, x, gamma, _, steps):
        for k in range(steps):
            g = oracle(x, oracle.draw())
            if np.linalg.norm(g) < stops_below:
                break
            x = x - gamma * change(g, k)
        return x
    return run


def onto_sphere(oracle, x, gamma, _, steps):
    for _ in range(steps):
        x = x - gamma * oracle(x, oracle.draw())
        x = 0.1 * x / np.linalg.norm(x)
    return x


def clipped(level):
    return descent(lambda g, k: g / max(1, np.linalg.norm(g) / level))


def sam(slip=None):
    def run(oracle, x, gamma, _, steps):
        for _ in range(steps):
            g = oracle(x, i := oracle.draw())
            y = x + 0.05 * g / (1 if slip == "unscaled" else np.linalg.norm(g))
            x = (y if slip == "not restored" else x) - gamma * oracle(y, i)
        return x
    return run


SAM = {"parameters": {"rho": "0.05"},
       "step": ["i = draw", "g = F(x, i)", "y = x + rho * g / norm(g)", "x = x - gamma * F(y, i)"]}


def lookahead_method(period):
    return {"start": ["slow = x"], "step": [
        "i = draw", "y = x - gamma * F(x, i)", f"s = k + 1 == {period} * floor((k + 1) / {period})",
        "slow = s ? slow + 0.5 * (y - slow) : slow", "x = s ? slow : y"]}


def lookahead(period, slip=None):
    def run(oracle, x, gamma, _, steps):
        slow = None if slip == "late start" else x
        for k in range(steps):
            x = x - gamma * oracle(x, oracle.draw())
            if (k + 1) % period == 0 and slip != "never":
                slow = x if slow is None else slow
                x = slow + 0.5 * (x - slow)
                slow = slow if slip == "stale" else x
        return x
    return run


def optimistic_from_first_gradient(oracle, x, gamma, alpha, steps):
    past = None
    for _ in range(steps):
        g = oracle(x, oracle.draw())
        x, past = x - alpha * gamma * g - gamma * (g - (g if past is None else past)), g
    return x


def past_extragradient_from_zero(projects):
    def run(oracle, x, gamma, alpha, steps):
        project, g = oracle.project if projects else np.asarray, 0 * x
        for _ in range(steps):
            g = oracle(project(x - gamma * g), oracle.draw())
            x = project(x - alpha * gamma * g)
        return x
    return run


def saga(stores=True):
    def run(oracle, x, gamma, _, steps):
        table = [oracle(x, i) for i in range(oracle.n)]
        for _ in range(steps):
            g = oracle(x, i := oracle.draw())
            x = x - gamma * (g - table[i] + np.mean(table, axis=0))
            table[i] = g if stores else table[i]
        return x
    return run


PROJECTED = {"method": "s-seg", "regulariser": True}
# Each fault, its code, the audit's options, and how the cause must begin.
FAULTS = [
    ("does not project the extrapolation", projected_extragradient("extrapolation"), PROJECTED,
     "the extrapolation is not projected"),
    ("does not project the update", projected_extragradient("update"), PROJECTED,
     "the update is not projected"),
    ("both proxes take the step gamma", projected_extragradient("step"), PROJECTED,
     "every prox has the step gamma"),
    ("Adam's epsilon inside the root", adam("inside"), {"method": "adam"},
     "epsilon is inside the root"),
    ("Adam's epsilon before the bias correction", adam("early", eps=1e-3),
     {"method": "adam", "parameters": {"eps": 1e-3}}, "epsilon is added before"),
    ("AMSGrad, held to Adam", adam("amsgrad"), {"method": "adam"}, None),
    ("Adam with beta2 = 0.9999", adam(betas=(0.9, 0.9999)), {"method": "adam"}, "beta2 is 0.9999"),
    ("Adam with a weight decay of 1e-5", adam("decays"), {"method": "adam"},
     "it has the decoupled weight decay 1e-05"),
    ("projected Adam with that decay", adam("decays", projects=True),
     {"method": "adam", "regulariser": True}, "it has the decoupled weight decay 1e-05"),
    ("Adam in its quicker order never projects", adam("early"),
     {"method": "adam", "regulariser": True}, None),
    ("Adam keeps no state", adam("forgets"), {"method": "adam"}, "its memory and its count"),
    ("never projects onto a large ball", descent(),
     {"method": "sgda", "regulariser": {"kind": "ball", "radius": 100}},
     "the update is not projected"),
    ("Adam never projects onto a large box", adam(),
     {"method": "adam", "regulariser": {"kind": "box", "lower": -100, "upper": 100}},
     "the update is not projected"),
    ("clipped steps are never projected onto a large ball", clipped(1),
     {"method": "clipped-sgda", "regulariser": {"kind": "ball", "radius": 100}},
     "the update is not projected"),
    ("never projects, in float16", descent(),
     {"method": "sgda", "regulariser": {"kind": "box", "lower": -1, "upper": 1},
      "dtype": "float16"}, "the update is not projected"),
    ("never clips at 10, in float16", descent(),
     {"method": "clipped-sgda", "parameters": {"lambda": 10}, "dtype": "float16"},
     "the update is not clipped"),
    ("projects onto the sphere, not the ball", onto_sphere,
     {"method": "sgda", "regulariser": {"kind": "ball", "radius": 0.1}}, None),
    ("Adam with no bias correction", adam("uncorrected"), {"method": "adam"},
     "the bias correction is missing"),
    ("optimistic Adam corrects the bias twice", adam("corrected twice", "optimistic-adam"),
     {"method": "optimistic-adam"}, "the bias correction is applied twice"),
    ("Adam updates its moments twice", adam("twice"), {"method": "adam"},
     "the moments are updated twice"),
    ("ExtraAdam counts steps, not updates", adam("counts steps", "extra-adam"),
     {"method": "extra-adam"}, "the bias correction counts steps"),
    ("Adam with other betas", adam(betas=(0.5, 0.9)), {"method": "adam"},
     "beta1 is 0.5, expected 0.9; beta2 is 0.9, expected 0.999"),
    ("never clips at 100", descent(), {"method": "clipped-sgda", "parameters": {"lambda": 100}},
     "the update is not clipped"),
    ("clips each coordinate", descent(lambda g, k: g.clip(-1, 1)), {"method": "clipped-sgda"},
     "it clips each coordinate"),
    ("normalises in place of clipping", descent(lambda g, k: g / np.linalg.norm(g)),
     {"method": "clipped-sgda"}, "it normalises short vectors"),
    ("SAM does not go back to x", sam("not restored"), {"method": SAM}, "the update starts from y"),
    ("SAM does not normalise", sam("unscaled"), {"method": SAM}, "it does not divide by the norm"),
    ("Lookahead never synchronises", lookahead(10, "never"), {"method": lookahead_method(10)},
     'the condition in "s = '),
    ("Lookahead's slow weights never move", lookahead(10, "stale"),
     {"method": lookahead_method(10)}, "slow is never updated"),
    ("the same, with a period of 400", lookahead(400, "stale"),
     {"method": "lookahead", "parameters": {"period": 400}}, "slow is never updated"),
    ("Lookahead makes its slow weights late", lookahead(5, "late start"),
     {"method": lookahead_method(5)}, "it differs only in how it starts its memory"),
    ("Lookahead's period is one too long", lookahead(6), {"method": "lookahead"},
     "period is 6, expected 5"),
    ("Lookahead's period is one too short", lookahead(4), {"method": "lookahead"},
     "period is 4, expected 5"),
    ("Lookahead, held to SGDA", lookahead(10), {"method": "sgda"}, "it is the method for 9 steps"),
    ("optimistic, from its first gradient", optimistic_from_first_gradient,
     {"method": "optimistic"}, "it differs only in how it starts its memory"),
    ("projected SPEG, from a past value of 0", past_extragradient_from_zero(True),
     {"method": "speg", "regulariser": True}, "it differs only in how it starts its memory"),
    ("a scheduler is left on", descent(lambda g, k: g * 0.1**(k // 200)), {"method": "sgda"},
     "its step changes, as under a scheduler: from step 201 it is 0.1 times gamma"),
    ("the step decays slowly", descent(lambda g, k: g * 0.999**k), {"method": "sgda"},
     "its step changes, as under a scheduler: step 2 is 0.999 times"),
    ("SAGA never writes its table", saga(stores=False), {"method": "saga"}, None)]
