import re
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, load, result, run


def test_the_generated_pages_are_current():
    """scripts/renew writes them."""
    assert (ROOT / "docs/reference/claims.md").read_text() == run("claims", "--markdown").stdout


@pytest.mark.long
def test_the_page_of_mutants_is_current():
    table = subprocess.run(BUILD / "tests/mutation_table", capture_output=True, text=True,
                           check=True).stdout
    pytest.importorskip("torch")
    from python_mutants import section
    assert (ROOT / "docs/how-it-works/mutants.md").read_text() == table + section()


def test_the_baseline_and_the_current_report_cover_every_claim():
    ids = {each["id"] for each in result("claims")["claims"]}
    assert {each["claim"] for each in load(ROOT / "reports/baseline.json")["entries"]} == ids
    report = (ROOT / "reports/current/report.html").read_text()
    assert set(re.findall(r'>([^<>]+)</a></td><td>.*?</td><td>3\d\d</td>', report)) == ids


def test_links_and_named_files_exist():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        text = page.read_text()
        for target in re.findall(r"[^[]\]\((?!http|#)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for target in re.findall(r"(?:reports/current|examples|scripts)/[\w./-]+\w", text):
            assert (ROOT / target).exists(), f"{page.name}: {target}"


def test_each_replay_command_in_the_findings_refutes_its_claim(monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = re.findall(r"^segcheck (check .*)", Path("docs/findings.md").read_text(), re.M)
    printed = {each["id"] for each in result("claims")["claims"] if each["id"].endswith(":printed")}
    assert {command.split()[-1] for command in commands} == printed
    for command in commands:
        assert [each["verdict"] for each in result(*command.split())["claims"]] == ["violated"]


def test_every_tolerance_is_named_in_one_place():
    """Numbers below 1e-6 have no other use here; a comment may quote one."""
    for folder in ("src", "bounds", "proof", "properties", "tools", "app", "python"):
        for source in (ROOT / folder).rglob("*.[ch]*"):
            code = re.sub(r"//.*", "", source.read_text())
            bare = re.findall(r"\b[\d.]+e-(?:[7-9]|\d\d+)\b", code)
            assert not bare or source.name == "tolerance.h", f"{source}: {bare}"
