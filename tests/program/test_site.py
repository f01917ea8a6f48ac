"""Builds the manual with MkDocs, strictly."""
import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

LOADED = re.compile(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]*)"')
pytestmark = pytest.mark.skipif(importlib.util.find_spec("mkdocs") is None,
                                reason="scripts/setup ci installs MkDocs")


def build(configuration):
    return subprocess.run([sys.executable, "-B", "-m", "mkdocs", "build", "--config-file",
                           configuration, "--site-dir", Path("site").resolve()],
                          capture_output=True, text=True, check=False)


def test_the_site_builds_and_is_whole():
    done = build(ROOT / "mkdocs.yml")
    assert done.returncode == 0, done.stderr

    for page in Path("site").rglob("*.html"):
        for address in LOADED.findall(page.read_text()):
            is_here = address.startswith("data:") or (page.parent / address).is_file()
            # The page for a missing address has no folder of its own.
            assert is_here or page.name == "404.html", f"{page}: {address}"

    assert 'href="../repository/examples/case.json.html"' in Path(
        "site/reference/cases.html").read_text()
    assert "offsets" in Path("site/repository/examples/case.json.html").read_text()
    assert "<em>" not in Path("site/reference/methods.html").read_text(), "x* began an emphasis"

    readme = (ROOT / "README.md").read_text()
    for page, anchor in re.findall(r"\]\(docs/([^)#]+)\.md#([^)]+)\)", readme):
        assert f'id="{anchor}"' in Path("site", page + ".html").read_text(), f"{page}#{anchor}"


def test_each_broken_link_fails_the_build():
    shutil.copytree(ROOT / "docs/theme", "docs/theme")
    settings = (ROOT / "mkdocs.yml").read_text().partition("\nnav:")[0]
    Path("mkdocs.yml").write_text(settings + "\nnav: [index.md, other.md]\n")
    Path("kept.json").write_text("{}")
    Path("docs/other.md").write_text("# Other\n\n## With `--flag`\n")
    Path("docs/unlisted.md").write_text("# Unlisted\n")
    broken = ["lost.md", "other.md#lost-there", "#lost-here", "../lost.json", "../lost-folder"]
    whole = ["other.md#with---flag", "#home", "../kept.json"]
    Path("docs/index.md").write_text(
        "# Home\n\n" + " ".join(f"[link]({target})" for target in broken + whole))

    done = build("mkdocs.yml")
    assert done.returncode != 0 and "strict mode" in done.stdout + done.stderr
    warnings = "\n".join(line for line in done.stderr.splitlines() if "WARNING" in line)
    for name in ("lost.md", "lost-there", "lost-here", "lost.json", "lost-folder", "unlisted.md"):
        assert name in warnings
    for name in ("flag", "#home", "kept.json"):
        assert name not in warnings
