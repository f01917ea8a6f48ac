"""Checks the convergence theory of stochastic extragradient, and code that implements it.

    segcheck.check("game.csv", target_error=1e-3)
    segcheck.audit_update(run, method="s-seg").require()

`segcheck.torch`, which audits optimisers, is imported by itself. See docs/reference/python.md,
which a package has in share/segcheck under sys.prefix.
"""
from ._commands import certify, check, falsify, methods, prove, verify, worst_case
from ._core import InputError
from ._core import version as __version__
from ._functional import audit_functional
from ._results import Audit, Fields, Report
from ._sampler_audit import audit_sampler
from ._solver_audit import audit
from ._update_audit import Oracle, audit_update

__all__ = ["Audit", "Fields", "InputError", "Oracle", "Report", "__version__", "audit",
           "audit_functional", "audit_sampler", "audit_update", "certify", "check", "falsify",
           "methods", "prove", "verify", "worst_case"]
