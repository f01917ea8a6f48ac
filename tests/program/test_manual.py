"""Runs every command that the README and docs/ show, and finds there the output that they quote."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These install or build. .ci/run runs the scripts, and test_package.py the others, into a prefix.
# No test runs scripts/benchmark, since speed is never tested.
RUN_ELSEWHERE = ("scripts/", "sudo cmake --install", "(cd build && cpack)", "python3 -m venv",
                 "env/bin/pip install")
LONG_BUDGETS = re.compile(r"--cases \d{4,} --search \S+")
STATUS = re.compile(r"\s+# exit (\d)\b.*$")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.S | re.M)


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
    """In order. A line of dots stands for lines that are left out."""
    parts = (re.escape(part.strip("\n")) for part in re.split(r"^\.\.\.$", quote, flags=re.M))
    assert re.search(".*".join(parts), output, re.S), f"{quote}\nis not in\n{output}"


@pytest.fixture
def checkout(monkeypatch):
    Path("bin").mkdir()
    Path("bin/segcheck").symlink_to(PROGRAM)
    Path("bin/python3").symlink_to(sys.executable)
    Path("build").symlink_to(Path(PROGRAM).parent)
    Path("examples").symlink_to(ROOT / "examples")
    Path("reports").mkdir()
    for kept in ("current", "baseline.json"):
        Path("reports", kept).symlink_to(ROOT / "reports" / kept)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"):
        monkeypatch.setenv(name, "1")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_commands_run_and_print_what_it_quotes(page, checkout):
    output = ""
    for language, block in blocks(page):
        if language == "sh":
            output = "".join(run_shown(command) for command in commands_in(block)
                             if not command.startswith(RUN_ELSEWHERE))
        elif language == "output":
            require_quoted(block, output)
        else:
            assert language and not re.search(r"^(\$ |segcheck )", block, re.M), block


def test_a_wrong_quote_or_status_is_caught(checkout):
    with pytest.raises(AssertionError):
        require_quoted("sgda\n...\nno such line\n", run_shown("segcheck methods"))
    with pytest.raises(AssertionError):
        run_shown("segcheck methods  # exit 1")
