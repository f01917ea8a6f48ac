"""PyTorch optimisers, each right or with a fault that only some way of training shows."""
import torch


def extragradient(fault=None):
    class Extragradient(torch.optim.Optimizer):
        def __init__(self, params, lr, maximize=False):
            super().__init__(params, {"lr": lr, "maximize": maximize})

        def __setstate__(self, state):
            if fault == "cannot load":
                raise NameError("SGD")
            super().__setstate__(state)

        def load_state_dict(self, state):
            super().load_state_dict(state)
            self.loaded = [dict(group) for group in self.param_groups]

        def move(self, saves):
            groups = getattr(self, "loaded" if fault == "unlinked" else "", self.param_groups)
            for group in groups[:1 if fault == "first group" else None]:
                lr = {"default rate": self.defaults, "first rate": self.param_groups[0]}.get(
                    fault, group)["lr"]
                sign = -1 if group["maximize"] and fault != "descends" else 1
                for p in group["params"]:
                    if p.grad is None and fault == "stops":
                        return
                    if p.grad is None:
                        p.data *= 0.9 if fault == "decays" else 1
                        continue
                    if saves:
                        self.state[p]["x"] = p.data.clone()
                    p.data = self.state[p]["x"] - sign * lr * p.grad

        def extrapolation(self):
            self.move(saves=True)

        def step(self):
            self.move(saves=False)
    return Extragradient


def optimistic(fault=None):
    class Optimistic(torch.optim.Optimizer):
        def __init__(self, params, lr):
            super().__init__(params, {"lr": lr})
            self.own = {}

        def zero_grad(self, set_to_none=fault != "needs zeros"):
            super().zero_grad(set_to_none)

        @torch.no_grad()
        def step(self):
            for group in self.param_groups:
                for p in (p for p in group["params"] if p.grad is not None):
                    key = {"outside": id(p), "by shape": p.shape}.get(fault)
                    memory = self.state[p] if key is None else self.own.setdefault(key, {})
                    grad = memory.setdefault("grad", p.grad) if fault == "needs zeros" else p.grad
                    p -= group["lr"] * (2 * grad - memory.get("past", 0))
                    memory["past"] = grad if fault == "no copy" else grad.clone()
    return Optimistic


class ClipsEachTensor(torch.optim.SGD):
    def step(self):
        for group in self.param_groups:
            for p in group["params"]:
                p.grad /= max(1, p.grad.norm())
        super().step()


# Each fault, its optimiser, its method, the scenario that fails, and what the cause must contain.
FAULTS = [
    ("keeps its memory outside its state", optimistic("outside"), "optimistic", "resume",
     "after a resume"),
    ("keeps p.grad itself", optimistic("no copy"), "optimistic", "zero_in_place", "in place"),
    ("holds on to its first p.grad", optimistic("needs zeros"), "optimistic", "zero_to_none", ""),
    ("ignores a changed learning rate", extragradient("default rate"), "s-seg", "learning_rate",
     "it keeps the step that it was made with"),
    ("loses touch with its groups when it is loaded", extragradient("unlinked"), "s-seg",
     "rate_after_resume", "it keeps the step"),
    ("gives every group the first one's rate", extragradient("first rate"), "s-seg", "groups",
     "several parameter groups"),
    ("updates only its first group", extragradient("first group"), "s-seg", "groups",
     "several parameter groups"),
    ("stops at a frozen tensor", extragradient("stops"), "s-seg", "frozen", "a frozen tensor"),
    ("decays a frozen tensor", extragradient("decays"), "s-seg", "frozen", "moves the frozen"),
    ("ignores maximize", extragradient("descends"), "s-seg", "maximize", "with maximize"),
    ("keeps its memory by shape", optimistic("by shape"), "optimistic", "plain",
     "tensors of one shape share their state"),
    ("clips each tensor by itself", ClipsEachTensor, "clipped-sgda", "plain", "tensor by tensor")]
