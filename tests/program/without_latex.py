"""A plugin that scripts/test gives pytest where it cannot install LaTeX. A test then runs as far as
its call of pdflatex, and counts as skipped."""
import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except FileNotFoundError as error:
        if error.filename != "pdflatex":
            raise
        pytest.skip("there is no pdflatex")
