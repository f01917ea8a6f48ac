"""Runs every example of the README and docs/.

An `sh` or a `python` block is run, and an `output` block must be part of what the last one printed.
A `json` block must be the file that the line above it links to, or else be read by the program.
"""
import contextlib
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, PROGRAM, ROOT, load, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These install or build. .ci/run runs the scripts, and test_package.py and
# test_distributions.py the others.
# No test runs scripts/benchmark, since speed is never tested.
RUN_ELSEWHERE = ("scripts/", "sudo cmake --install", "(cd build && cpack)", "python3 -m venv",
                 "env/bin/pip install", "pip install", "micromamba create", "SEGCHECK_LIBRARIES=",
                 'cp -r "$(python')
LONG_BUDGETS = re.compile(r"--cases \d{4,} --search \S+")
STATUS = re.compile(r"\s+# exit (\d)\b.*$")


def blocks(page):
    """Each has the file that introduces it, if any, its language and its text."""
    return re.findall(r"(?:\]\(([^)\n]+\.json)\):\n\n)?^```(\w*)\n(.*?)^```", page.read_text(),
                      re.S | re.M)


def needs_torch(page):
    return any(language == "python" and "torch" in block for _, language, block in blocks(page))


def commands_in(block):
    """A command takes its continued lines and its here-document with it."""
    return re.findall(r"^(?:.*<<'END'\n(?:.*\n)*?END|(?:.*\\\n)*.+)$", block, re.M)


def run_shown(command):
    """Returns its output. A comment gives any exit status but 0."""
    status = STATUS.search(command)
    command = LONG_BUDGETS.sub("--cases 20 --search 50", command)
    command = command.replace("mpirun -n 8", "mpirun -n 2 --oversubscribe")
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, check=False)
    assert done.returncode == (int(status[1]) if status else 0), command + done.stdout + done.stderr
    return done.stdout


def require_quoted(quote, output):
    """In order. Three dots, as a line or as a word, stand for what is left out."""
    parts = (re.escape(part.strip("\n")) for part in re.split(r"(?<!\S)\.\.\.(?!\S)", quote))
    assert re.search(".*".join(parts), output, re.S), f"{quote}\nis not in\n{output}"


def run_python(block, names):
    """Returns what it prints. The blocks of a page share their names."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(block, names)
    return printed.getvalue()


def require_readable(block):
    """By the command that takes a file with those keys."""
    keys = json.loads(block)
    Path("shown.json").write_text(block)
    if "step" in keys:
        run("check", EXAMPLES / "game.csv", "--method", "shown.json", "--no-advice", status=None)
    elif "game" in keys:
        run("check", "shown.json", "--no-advice", status=None)
    elif "iterates" in keys:
        request = load(EXAMPLES / "case.json") | {
            "gamma": 0.1, "alpha": 1, "schedule": "constant", "steps": 1, "runs": 2, "seed": 1,
            "constants": {"L_i": [3, 3], "rho_tilde": 0.01}}
        answer = subprocess.run([sys.executable, EXAMPLES / "numpy_solver.py"], text=True,
                                input=json.dumps(request), capture_output=True, check=True).stdout
        assert keys.keys() == json.loads(answer).keys()
    elif "bound" in keys and "multipliers" not in keys:
        run("falsify", "shown.json", "--cases", 1, "--search", 1, status=None)
    else:
        run("certify", "--check", "shown.json")


def run_examples(page, with_torch=False):
    output, names = "", {}
    for named_file, language, block in blocks(page):
        if language == "python" and "torch" in block and not with_torch:
            output = None
        elif language == "python":
            output = run_python(block, names)
        elif language == "sh":
            output = "".join(run_shown(command) for command in commands_in(block)
                             if not command.startswith(RUN_ELSEWHERE))
        elif language == "output":
            if output is not None:
                require_quoted(block, output)
        elif language == "json" and named_file:
            assert json.loads(block) == load(page.parent / named_file), named_file
        elif language == "json":
            require_readable(block)
        else:
            assert language and not re.search(r"^(\$ |segcheck )", block, re.M), block


@pytest.fixture
def checkout(monkeypatch):
    Path("bin").mkdir()
    Path("bin/segcheck").symlink_to(PROGRAM)
    Path("bin/python3").symlink_to(sys.executable)
    Path("build").symlink_to(Path(PROGRAM).parent)
    Path("examples").symlink_to(EXAMPLES)
    Path("proof").mkdir()
    Path("proof/check_certificate.py").symlink_to(ROOT / "proof/check_certificate.py")
    Path("reports").mkdir()
    for kept in ("current", "proofs", "baseline.json"):
        Path("reports", kept).symlink_to(ROOT / "reports" / kept)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    monkeypatch.syspath_prepend(EXAMPLES)
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"):
        monkeypatch.setenv(name, "1")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_examples_run_and_print_what_it_quotes(page, checkout):
    run_examples(page)


@pytest.mark.long
@pytest.mark.parametrize("page", [*filter(needs_torch, PAGES)], ids=lambda page: page.name)
def test_its_pytorch_examples_do_too(page, checkout):
    pytest.importorskip("torch")
    run_examples(page, with_torch=True)


@pytest.mark.parametrize("text", [
    "```sh\nsegcheck methods\n```\n```output\nsgda\n...\nno such line\n```",
    "```sh\nsegcheck methods  # exit 1\n```",
    "```python\nassert False\n```",
    "```python\nprint(1)\n```\n```output\n2\n```",
    '```json\n{"step": ["x = y"]}\n```',
    '```json\n{"game": {"payoff": [[1]]}}\n```',
    '```json\n{"bound": "R1_sq"}\n```',
    '```json\n{"of": "no kind"}\n```',
    '[a method](examples/halpern.json):\n\n```json\n{"step": ["x = x - F(x)"]}\n```',
    "```text\nsegcheck methods\n```"])
def test_a_wrong_example_is_caught(text, checkout):
    Path("page.md").write_text(text)
    with pytest.raises(AssertionError):
        run_examples(Path("page.md"))
