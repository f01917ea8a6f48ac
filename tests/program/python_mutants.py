"""Prints the second half of docs/how-it-works/mutants.md: what the Python audits say of faults."""
import conftest  # noqa: F401
import optimiser_faults
import sampler_faults
import segcheck.torch
import update_faults


def rows():
    for fault, run, options, _ in update_faults.FAULTS:
        yield "audit_update", fault, segcheck.audit_update(run, **options)
    for fault, make, method, *_ in optimiser_faults.FAULTS:
        yield "audit_optimizer", fault, segcheck.torch.audit_optimizer(make, method)
    for fault, stream, options, _ in sampler_faults.FAULTS:
        yield "audit_sampler", fault, segcheck.audit_sampler(stream(), **options)


def section():
    found = list(rows())
    return "".join([
        f"\n## The audits in Python\n\nThey catch {sum(not audit for *_, audit in found)} of "
        f"{len(found)} faults. This section is the output of `tests/program/python_mutants.py`.\n\n"
        "| audit | fault | how its cause begins |\n| --- | --- | --- |\n",
        *(f"| `{name}` | {fault} | {'MISSED' if audit else beginning(audit.cause)} |\n"
          for name, fault, audit in found)])


def beginning(cause):
    return cause.split(";")[0].split(":")[0].split(" (")[0].replace("*", "\\*")


if __name__ == "__main__":
    print(section(), end="")
