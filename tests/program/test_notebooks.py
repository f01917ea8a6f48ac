"""Runs the notebooks of examples/, which must print what they have stored.

To store new outputs, run this file: /usr/bin/python3 tests/program/test_notebooks.py
"""
import os
import tempfile

import nbformat
import pytest
from conftest import BUILD, EXAMPLES
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

NOTEBOOKS = sorted(EXAMPLES.glob("*.ipynb"))


def joined(outputs):
    """A busy kernel sends one cell's text in several parts."""
    whole = []
    for each in outputs:
        if whole and "text" in whole[-1] and "text" in each:
            whole[-1].text += each.text
        else:
            whole.append(each)
    return whole


def executed(notebook):
    """In an empty folder. Progress goes to standard error, and is left out."""
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, record_timing=False)
        client.execute(cwd=folder, env=os.environ | {
            "PYTHONPATH": str(BUILD / "python"), "IPYTHONDIR": folder})
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = joined(each for each in cell.outputs if each.get("name") != "stderr")
    return notebook


def shown(notebook):
    """Of a plot, only its kind, since its last digits may depend on the processor."""
    return [[each.get("text") or sorted(each.data) for each in cell.get("outputs", [])]
            for cell in notebook.cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_prints_what_it_has_stored(path):
    stored = nbformat.read(path, as_version=4)
    assert any(shown(stored))
    assert shown(executed(nbformat.read(path, as_version=4))) == shown(stored)


def test_text_that_comes_in_parts_is_joined():
    cell = nbformat.v4.new_code_cell("print(1, flush=True)\nprint(2)")
    assert shown(executed(nbformat.v4.new_notebook(cells=[cell]))) == [["1\n2\n"]]


def test_a_failing_cell_is_caught():
    with pytest.raises(CellExecutionError):
        executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("assert False")]))


if __name__ == "__main__":
    for path in NOTEBOOKS:
        nbformat.write(executed(nbformat.read(path, as_version=4)), path)
