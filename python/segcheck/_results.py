"""Results, which carry the fields of the command's JSON."""
import copy
import html
import os
import warnings
from pathlib import Path
from typing import Any


def _wrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return Fields(value)
    return [_wrapped(each) for each in value] if isinstance(value, list) else value


class Fields(dict[str, Any]):
    """A JSON object within a result. Its keys are attributes too."""

    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__({key: _wrapped(value) for key, value in values.items()})

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"no field {name!r}; there are {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Result:
    def __init__(self, fields: dict[str, Any], text: str) -> None:
        self._fields = fields
        self._text = text.strip()

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._fields)

    def __getitem__(self, name: str) -> Any:
        return _wrapped(self._fields[name])

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("_fields", {})
        if name not in fields:
            raise AttributeError(f"no field {name!r}; there are {', '.join(fields)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


class Report(Result):
    """What a command gives. `status` is its exit status, and `files` what it would have saved."""

    def __init__(self, fields: dict[str, Any], text: str, status: int,
                 files: dict[str, bytes]) -> None:
        super().__init__(fields, text)
        self.status = status
        self.files = files

    def __bool__(self) -> bool:
        """True only if all was as expected: neither a violation nor an open question."""
        return self.status == 0

    def save(self, folder: str | os.PathLike[str]) -> None:
        for name, content in self.files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def _repr_html_(self) -> str:
        if "report.html" not in self.files:
            return super()._repr_html_()
        # In a frame, so that the page's styles and the notebook's leave each other alone.
        page = html.escape(self.files["report.html"].decode())
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40em;border:0"></iframe>'


class Audit(Result):
    """True if it passed. `cause` is None if it passed, or if nothing explains the failure."""

    def __init__(self, fields: dict[str, Any], text: str) -> None:
        self.passed: bool = fields["verdict"] == "passed"
        self.cause: str | None = fields["cause"]
        super().__init__({"notes": []} | fields | {"passed": self.passed}, text)

    def __bool__(self) -> bool:
        return self.passed

    def require(self) -> None:
        """Raises AssertionError with the whole explanation, which a bare assert would shorten.

        Each of its `notes` is shown as a warning.
        """
        __tracebackhide__ = True
        for note in self.notes:
            warnings.warn(note, stacklevel=2)
        if not self.passed:
            raise AssertionError(self._text)
