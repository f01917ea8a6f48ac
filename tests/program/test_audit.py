import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import EXAMPLES, HOSTILE, load, refusal, result, run

SOLVER = EXAMPLES / "numpy_solver.py"
S_SEG = ["--method", "s-seg", "--sampling", "uniform"]


@pytest.mark.parametrize("schedule", ["constant", "decreasing"])
@pytest.mark.parametrize("method, sampling, batch", [
    ("s-seg", "uniform", 1), ("s-seg", "importance", 2), ("s-seg", "nice", 2), ("s-seg", "iid", 2),
    ("s-seg", "iswor", 1), ("s-seg", "table", 1), ("i-seg", "uniform", 2)])
def test_the_numpy_example_passes(method, sampling, batch, schedule):
    output = result("audit", "--method", method, "--sampling", sampling, "--batch", batch,
                    "--schedule", schedule, "--", sys.executable, SOLVER)
    assert output["verdict"] == "passed" and output["solver_steps"] <= 100_000


def test_a_failure_is_explained_saved_and_replayed():
    faulty = Path(HOSTILE + ".py")
    faulty.write_text(SOLVER.read_text().replace("= step_size(", "= 1.02 * step_size("))
    output = result("audit", *S_SEG, "--out", "out", "--", sys.executable, faulty, status=1)
    assert output["cause"] == "steps are 1.02 times too large"
    failure = output["failure"]
    assert failure["expected"] != failure["received"]
    assert load(failure["file"])["steps"] == 1
    assert "1.02 times" in ElementTree.parse("out/junit.xml").find(".//failure").text
    run(*shlex.split(failure["replay"])[1:], status=1)
    run("audit", "--replay", failure["file"], "--", sys.executable, SOLVER)
    run("check", failure["file"])


def python(code):
    return ["--", sys.executable, "-uc", "import json, os, sys, time\n" + code]


def test_nan_as_python_writes_it_is_a_failed_audit():
    output = result("audit", *S_SEG, *python(
        "for r in map(json.loads, sys.stdin):"
        "  print(json.dumps({'iterates': [[float('nan')] * len(r['x0'])] * r['runs']}))"), status=1)
    assert output["failure"]["check"] == "finite"


@pytest.mark.parametrize("code, cause", [
    ("sys.exit(7)", "exited with status 7"),
    ("os.abort()", "crashed with signal 6"),
    ("print('epoch 1, loss 0.3'); time.sleep(60)", "epoch 1, loss 0.3"),
    ("input(); print('{\"iterates\": [[1, 2]]}')", "1 iterates for 2 runs"),
    ("input(); print('{\"iterates\": [[1], [2]]}')", "iterates[0]: has 1 entries"),
    ("input(); print('{\"iterates\": [1, 2]}')", "iterates[0]: expected a list"),
    ("while True: sys.stdout.write('x' * 65536)", "flooded"),
    ("while True: sys.stdout.write('\\n' * 65536)", "flooded"),
    ("os.close(1); time.sleep(60)", "closed its standard output"),
])
def test_a_broken_protocol_gives_the_cause_and_the_end_of_standard_error(code, cause):
    message = refusal("audit", *S_SEG, "--out", "out", *python(
        "sys.stderr.write('noise\\n' * 50000 + 'last words\\n')\n" + code))
    assert cause in message and "last words" in message and len(message) < 3000
    assert ElementTree.parse("out/junit.xml").findall(".//error")


def test_a_hang_is_stopped_with_everything_that_it_started():
    message = refusal("audit", *S_SEG, "--timeout", 3, *python(
        "if os.fork() == 0 and os.fork() == 0: os.setsid()\n"
        "open(f'{os.getpid()}.pid', 'w')\n"
        "time.sleep(600)"))
    assert "timed out" in message
    started = [path.stem for path in Path().glob("*.pid")]
    assert len(started) == 3 and not any(Path("/proc", pid).exists() for pid in started)


def test_bad_usage_starts_nothing():
    assert "cannot start" in refusal("audit", *S_SEG, "--", "./no-such-solver")
    assert "uniform" in refusal("audit", "--method", "i-seg", "--sampling", "nice",
                                *python("open('started', 'w')"))
    assert not Path("started").exists()
