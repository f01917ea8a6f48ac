import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import (EXAMPLES, HOSTILE, PROGRAM, default_signals, load, refusal, result, run,
                      save, wait_until)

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


@pytest.mark.parametrize("kind", ["box", "simplex"])
def test_a_constrained_solver_passes_and_fails_if_it_does_not_project(kind):
    flags = [*S_SEG, "--regulariser", kind, "--budget", 20_000, "--out", "out", "--",
             sys.executable]
    assert "and the regulariser " + kind in run("audit", *flags, SOLVER).stdout
    Path("faulty.py").write_text(SOLVER.read_text().replace("y = prox(request,", "y, _ = ("))
    output = result("audit", *flags, "faulty.py", status=1)
    assert output["cause"] == "the extrapolation is not projected"
    run("audit", "--replay", output["failure"]["file"], "--", sys.executable, SOLVER)


@pytest.mark.long
@pytest.mark.parametrize("kind", ["box", "ball", "simplex", "l1", "l2"])
@pytest.mark.parametrize("flags", [
    ["--method", "s-seg", "--sampling", "importance", "--batch", 2, "--seed", 3],
    ["--method", "i-seg", "--schedule", "decreasing", "--equal-players"]])
def test_the_numpy_example_passes_under_every_regulariser(kind, flags):
    run("audit", *flags, "--regulariser", kind, "--", sys.executable, SOLVER)


def test_a_failure_keeps_its_verdict_where_nothing_can_be_saved():
    Path("reports").write_text("not a folder")
    Path("faulty.py").write_text(SOLVER.read_text().replace("= step_size(", "= 2 * step_size("))
    flags = [*S_SEG, "--budget", 20_000, "--", sys.executable, "faulty.py"]
    printed = run("audit", *flags, status=1).stdout
    assert "The solver is not s-seg" in printed and "is not saved" in printed
    assert "--out names another folder" in refusal("audit", "--out", "reports/audit", *flags)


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
    ("print('epoch 1, loss 0.3'); sys.exit(0)", "epoch 1, loss 0.3"),
    ("input(); print({'iterates': [[1, 2]]}); time.sleep(60)", "not a JSON object"),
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
    message = refusal("audit", *S_SEG, "--timeout", 2, *python(
        "input()\n"
        "if os.fork() == 0 and os.fork() == 0: os.setsid()\n"
        "open(f'{os.getpid()}.pid', 'w')\n"
        "time.sleep(600)"))
    assert "timed out" in message
    started = [path.stem for path in Path().glob("*.pid")]
    assert len(started) == 3 and not any(Path("/proc", pid).exists() for pid in started)


def changed_solver(old, new):
    assert old in SOLVER.read_text()
    Path("changed.py").write_text(SOLVER.read_text().replace(old, new))
    return ["--budget", 20000, "--", sys.executable, "changed.py"]


def test_a_line_that_is_no_answer_is_passed_over_with_a_note():
    solver = changed_solver("print(json", "print('Warning: {old}'); print(json")
    assert "The first: Warning: {old}" in result("audit", *S_SEG, *solver)["notes"][0]


def test_a_slow_import_has_its_own_time():
    solver = changed_solver("import json", "import json, time; time.sleep(4)")
    run("audit", *S_SEG, "--timeout", 3, *solver)
    assert "--startup" in refusal("audit", *S_SEG, "--startup", 1, *solver)


def test_too_few_digits_stop_the_audit_and_hide_no_fault():
    solver = changed_solver(".tolist()}", ".round(3).tolist()}")
    assert "only 3 decimals" in refusal("audit", *S_SEG, *solver)
    solver = changed_solver(".tolist()}", ".round(6).tolist()}")
    Path("changed.py").write_text(
        Path("changed.py").read_text().replace("= step_size(", "= 1.02 * step_size("))
    assert "1.02 times" in result("audit", *S_SEG, *solver, status=1)["cause"]


def test_a_method_of_ones_own_is_audited_and_its_failure_replays():
    own = {"parameters": {"c": "1 / n"}, "step": ["i = draw", "x = x - c * gamma * F(x, i)"]}
    flags = ["--method", save("own.json", own), "--equal-players", "--out", "out"]
    update = "x = prox(request, x - update * operator(c, y), update)"
    run("audit", *flags, *changed_solver(
        update, 'x = x - request["parameters"]["c"] * gamma * operator(c, x)'))
    failure = result("audit", *flags, *changed_solver(update, "x = y"), status=1)["failure"]
    assert len(set(failure["request"]["game"]["players"])) == 1
    run(*shlex.split(failure["replay"])[1:], status=1)


def test_bad_usage_starts_nothing():
    assert "cannot start" in refusal("audit", *S_SEG, "--", "./no-such-solver")
    assert "constant or decreasing" in refusal("audit", *S_SEG, "--schedule", "hsieh",
                                               *python("open('started', 'w')"))
    assert not Path("started").exists()


AUDIT = [PROGRAM, "audit", *S_SEG, "--budget", "20000"]
WORDS = ["[0.9,0.99]", "[]", "[[a]]", "", "--json", "--", "--help", "++", "check", "'a b'", '"c"',
         "{}", "a\nb", "\x01", os.fsdecode(b"\xff\xfe")]
RECORDER = python("json.dump(sys.argv[1:], open('words.json', 'w'))")


def test_the_solver_gets_its_arguments_byte_for_byte():
    assert run("audit", *S_SEG, *RECORDER, *WORDS, status=2).stdout == ""
    assert load("words.json") == WORDS


def test_a_solver_named_without_the_dashes_keeps_its_brackets():
    Path("record.py").write_text(RECORDER[-1])
    refusal("audit", *S_SEG, sys.executable, "record.py", "[1,2]", "--", "-x")
    assert load("words.json") == ["[1,2]", "-x"]


def test_the_solvers_json_flag_is_not_segchecks():
    assert run("audit", "--batch", 0, "--", "true", "--json", status=2).stdout == ""
    assert "required" in refusal("audit", *S_SEG, "--")


def test_the_replay_line_gives_the_same_arguments():
    solver = python("json.dump(sys.argv[1:], open('words.json', 'w'))\n"
                    "for r in map(json.loads, sys.stdin):"
                    "  print(json.dumps({'iterates': [r['x0']] * r['runs']}))")
    line = result("audit", *S_SEG, *solver, *WORDS, status=1)["failure"]["replay"]
    Path("words.json").unlink()
    done = subprocess.run(line, shell=True, env={"PATH": f"{PROGRAM.parent}:/usr/bin:/bin"},
                          capture_output=True, check=False)
    assert done.returncode == 1 and load("words.json") == WORDS


def in_bash(script):
    """The script's "$@" is an audit that passes."""
    return subprocess.run(["bash", "-c", script, "bash", *AUDIT, "--json", "--out", "out", "--",
                           sys.executable, SOLVER], capture_output=True, text=True, timeout=120,
                          check=False)


def test_a_child_that_audit_did_not_start_is_left_alone():
    done = in_bash('exec "$@" > >(tee log)')
    assert done.returncode == 0 and json.loads(done.stdout) == load("log")


@pytest.mark.parametrize("closing", ["<&-", ">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_standard_streams(closing):
    assert in_bash(f'exec "$@" {closing}').returncode == 0
    assert load("out/results.json")["verdict"] == "passed"


def test_an_ignored_sigchld_does_not_hide_how_the_solver_ended():
    done = run("audit", *S_SEG, *python("sys.exit(7)"), status=2,
               preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert "exited with status 7" in done.stderr


def test_under_nohup_a_hangup_stops_neither_audit_nor_solver():
    solver = python("open('started', 'w')\n"
                    "while not os.path.exists('go'): time.sleep(0.01)\n"
                    "os.kill(os.getpid(), 1)\n"
                    "os.execv(sys.executable, [sys.executable, sys.argv[1]])")
    with subprocess.Popen(["nohup", *AUDIT, *solver, SOLVER], stdout=subprocess.DEVNULL) as process:
        wait_until(Path("started").exists, process)
        process.send_signal(signal.SIGHUP)
        Path("go").touch()
    assert process.returncode == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_stopped_audit_stops_everything_that_the_solver_started(stop):
    solver = python("if os.fork() == 0 and os.fork() == 0: os.setsid()\n"
                    "open(f'{os.getpid()}.pid', 'w')\n"
                    "time.sleep(90)")
    with subprocess.Popen([*AUDIT, *solver], preexec_fn=default_signals) as process:
        wait_until(lambda: len(list(Path().glob("*.pid"))) == 3, process)
        process.send_signal(stop)
    assert process.returncode == -stop

    def all_gone():
        return not any(Path("/proc", path.stem).exists() for path in Path().glob("*.pid"))
    if stop == signal.SIGKILL:
        wait_until(all_gone)
    assert all_gone()
