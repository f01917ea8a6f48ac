import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, result

SOLVER = EXAMPLES / "torch_solver.py"


@pytest.mark.parametrize("flags", [
    ["--method", "s-seg"], ["--method", "i-seg", "--batch", 2, "--schedule", "decreasing"]])
def test_the_torch_example_passes(flags):
    assert result("audit", *flags, "--", sys.executable, SOLVER)["verdict"] == "passed"


def test_it_fails_if_the_second_player_descends():
    Path("faulty.py").write_text(SOLVER.read_text().replace("v + gamma * dv", "v - gamma * dv"))
    output = result("audit", "--method", "s-seg", "--", sys.executable, "faulty.py", status=1)
    assert output["failure"]["check"] == "fixed-run"
