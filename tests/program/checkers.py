"""Gives one certificate to `certify --check` and to the second checker, which must agree."""
import sys

from conftest import ROOT, result, save

SECOND_CHECKER = ROOT / "proof/check_certificate.py"
sys.path.insert(0, str(SECOND_CHECKER.parent))
from check_certificate import verdict  # noqa: E402


def second_status(path):
    return verdict(path)[0]


def checked_by_both(certificate, status):
    """Returns the program's entry for it."""
    path = save("own.certificate.json", certificate)
    entry, = result("certify", "--check", path, status=status)["claims"]
    assert second_status(path) == status, verdict(path)
    return entry
