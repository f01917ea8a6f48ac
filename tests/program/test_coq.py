"""Coq accepts the proofs in coq/, they state what bounds/ computes, and both checks can fail."""
import functools
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, claim, load, result, save

STATEMENTS = (ROOT / "coq/Statements.v").read_text()


def check_coq(work, sources=ROOT / "coq", certificates=ROOT / "reports/proofs"):
    return subprocess.run([ROOT / "scripts/check-coq", sources, certificates, work],
                          capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    work = tmp_path_factory.mktemp("coq")
    done = check_coq(work)
    assert done.returncode == 0, done.stdout + done.stderr
    return work


def changed(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)


def failure_with(checked, name, old, new):
    shutil.copytree(checked, "work")
    shutil.copytree(ROOT / "coq", "sources")
    Path("sources", name).write_text(changed(Path("sources", name).read_text(), old, new))
    done = check_coq("work", "sources")
    assert done.returncode != 0
    return done.stderr


def test_coq_accepts_the_proofs_with_the_axioms_of_its_library(checked):
    assert (checked / "log").read_text().count("Axioms:") == 3
    assert (checked / "Example.vo").exists()


@pytest.mark.parametrize("old, new, file", [
    ("9 * alpha * sigma2_AS / (10 * rho)", "8 * alpha * sigma2_AS / (10 * rho)", "SameSample"),
    ("(1 - 8 * alpha * gamma * mu / 5)", "(1 - 9 * alpha * gamma * mu / 5)", "Independent"),
    ("36 * c", "1 * c", "Recursion")])
def test_a_constant_that_is_too_good_is_not_proved(checked, old, new, file):
    assert f'File "./{file}.v"' in failure_with(checked, "Statements.v", old, new)


def test_an_admitted_step_is_found(checked):
    assert "rests on more" in failure_with(checked, "Theorems.v", "exact lemma_C_1_proof. Qed.",
                                           "Admitted.")


@pytest.mark.parametrize("first_box", [
    lambda box: [], lambda box: [{"ranges": box["ranges"]}],
    lambda box: [box | {"multipliers": box["multipliers"] | {"monotone(y)": "2.001"}}]],
    ids=["missing", "called outside", "changed"])
def test_a_certificate_that_was_tampered_with_is_refused(checked, first_box):
    shutil.copytree(checked, "work")
    shutil.copytree(ROOT / "reports/proofs", "proofs")
    name = "proofs/theorem-3.1-sharpest.certificate.json"
    first, *rest = load(name)["boxes"]
    save(name, {"boxes": first_box(first) + rest})
    assert 'File "./Certificates.v"' in check_coq("work", certificates="proofs").stderr


# Each statement is applied to games on a line. Coq then takes its bound, its error and its limit on
# the step out of it, and compares them with those of `segcheck check` by interval arithmetic.
PREAMBLE = """
Require Import Reals List Lra Psatz Interval.Tactic Segcheck.Statements.
Import ListNotations.
Local Open Scope R_scope.
Definition line : space.
Proof. refine {| zero := 0; add := Rplus; scale := Rmult; dot := Rmult |}; intros; nra. Defined.
Definition two (p : R) (H : 0 <= p <= 1) : sampling.
Proof.
  refine {| outcomes := [true; false]; chance (i : bool) := if i then p else 1 - p |};
    [intros []|cbn]; lra.
Defined.
Ltac conclusion T := lazymatch T with _ -> ?rest => conclusion rest | _ => T end.
Ltac arithmetic :=
  cbv - [Rplus Rmult Rminus Rdiv Rinv Ropp IZR Rle Rlt Rle_dec Rabs sqrt exp pow INR];
  rewrite ?INR_IZR_INZ; cbn [Z.of_nat Pos.of_succ_nat Pos.succ].
Ltac branches := repeat match goal with |- context [Rle_dec ?a ?b] =>
  lazymatch a with context [Rle_dec] => fail | _ => idtac end;
  lazymatch b with context [Rle_dec] => fail | _ => idtac end;
  let H := fresh in destruct (Rle_dec a b) as [H|H];
  [try (exfalso; revert H; apply Rlt_not_le; interval) | try (exfalso; apply H; interval)] end.
Ltac is value expected := assert (Rabs (value / expected - 1) <= 1e-9)
  by (arithmetic; branches; interval with (i_prec 70)).
Ltac below := first [interval | intros; lra].
Ltac allowed steps := assert steps
  by (arithmetic; try match goal with |- forall _ : bool, _ => intros [] end;
      repeat split; intros; below).
Ltac too_long := match goal with H : ?a <= ?b |- _ => revert H; apply Rlt_not_le; interval end.
Ltac refused steps := assert (~ steps)
  by (arithmetic; let limits := fresh in let noisy := fresh in intro limits;
      first [destruct (limits true), (limits false); too_long
            |destruct limits as [[_ ?] noisy]; try specialize (noisy ltac:(lra)); too_long]).
"""
# The slopes and offsets of two components, S-SEG's sampling and I-SEG's batch. I-SEG's step is
# limited by delta in the first game, by L and delta in the second, and by L alone in the third.
GAMES = [([1, -0.125], [1, -1], "uniform", 1), ([2, 2.5], [-7, 7], "importance", 2),
         ([2, 2], [3, -3], "uniform", 3)]
CLAIMS = re.findall(r"^ *Definition ((?:theorem|corollary)\w+)", STATEMENTS, re.M)


def id_of(name):
    kind, section, number, *form = name.split("_")
    return f"{kind}-{section}.{number}" + (":" + "-".join(form) if form else "")


def number(value):
    return f"({value!r})".replace("e+", "e")


def checked_game(name, game, gamma, steps):
    slopes, offsets, sampling, batch = GAMES[game]
    own = {"method": "s-seg", "sampling": sampling} if "_3_" in name else {
        "method": "i-seg", "sampling": {"kind": "uniform", "batch": batch}}
    own |= {"schedule": "decreasing", "alpha": 0.25} if "corollary" in name else {"alpha": 0.1875}
    case = {"game": {"matrices": [[[a]] for a in slopes], "offsets": [[c] for c in offsets]},
            "x0": [3], "gamma": gamma, "steps": steps} | own
    return result("check", save("case.json", case), "--claim", id_of(name), "--no-advice",
                  status=None)


def longest_step(name, game):
    low, high = 2**-20, 2.0
    while high > low * (1 + 1e-7):
        middle = (low * high)**0.5
        verdict = checked_game(name, game, middle, 1)["claims"][0]["verdict"]
        low, high = (low, middle) if verdict == "not-applicable" else (middle, high)
    return low


def goal(name, game, gamma, steps, tactic):
    slopes, offsets, sampling, batch = GAMES[game]
    output = checked_game(name, game, gamma, steps)
    c = output["constants"]

    def each(values):
        return f"(fun i : bool => if i then {number(values[0])} else {number(values[1])})"
    samples = f"(fun i x => {each(slopes)} i * x + {each(offsets)} i)"
    p = c["L_i"][0] / sum(c["L_i"]) if "_3_" in name and sampling == "importance" else 0.5
    arguments = f"{samples} 0 {each(c['L_i'])} {each(c['mu_i'])} " + each(
        [gamma / (2 * p), gamma / (2 * (1 - p))]) if "_3_" in name else (
        f"(fun x => {number(c['mu'])} * x) {samples} 0 "
        + " ".join(number(c[key]) for key in ("L", "mu", "delta", "sigma2", "gamma")) + f" {batch}")
    alpha = "" if "corollary" in name else number(c["alpha"])
    return (f"Goal forall H, @{name} line (two {number(p)} H) {arguments} -> True.\n"
            f"intros H stated. specialize (stated {alpha} 3 {steps}%nat).\n"
            "cbv beta zeta in stated.\n"
            "lazymatch type of stated with _ -> ?steps -> ?rest =>\n"
            "lazymatch conclusion rest with ?error <= ?bound =>\n"
            f"{tactic(output)} end end. exact I. Qed.\n")


def same(what, key):
    return lambda output: f"is {what} {number(output['claims'][0][key])}"


def last_beta(output):
    k, half, rho = output["steps"] - 1, (output["steps"] + 1) // 2, output["constants"]["rho_tilde"]
    beta = 2 / (2 + rho * (k - half)) if output["steps"] > 1 / rho else 1
    return f"lazymatch error with _ ?beta _ _ => is (beta {k}%nat) {number(beta)} end"


def goals_of_game(name, game):
    limit = longest_step(name, game)
    yield goal(name, game, limit * (1 - 1e-6), 1, lambda _: "allowed steps")
    yield goal(name, game, limit * (1 + 1e-6), 1, lambda _: "refused steps")
    yield goal(name, game, limit / 3, 2, same("bound", "bound"))
    yield goal(name, game, 0.9 * limit, 400, same("bound", "bound"))
    if "corollary" in name:
        yield goal(name, game, 0.9 * limit, 400, last_beta)
    if game < 2:
        yield goal(name, game, 0.9 * limit, 2 if "_3_" in name else 2 - game,
                   same("error", "observed"))


def goals_of_recursion():
    for a, c, h, r0, steps in [(0.25, 2, 1.5, 3, 5), (0.75, 0.5, 1, 7, 7), (2, 9, 3, 1e4, 8)]:
        case = {"recursion": {"a": a, "c": c, "h": h, "r0": r0}, "steps": steps}
        entry = claim(result("check", save("case.json", case)), "lemma-C.1")
        step = f"schedule {a} {h} {steps} k"
        yield (f"Goal lemma_C_1 -> True. intro stated. specialize (stated {a} {c} {h}\n"
               f"(nat_rect _ {r0} (fun k r => (1 - {a} * {step}) * r + {c} * {step} ^ 2))\n"
               f"{steps}%nat).\n"
               "let T := type of stated in lazymatch conclusion T with ?error <= ?bound =>\n"
               f"is bound {entry['bound']!r}; is error {entry['observed']!r} end. exact I. Qed.\n")


@functools.cache
def goals_of(name):
    return "".join(goals_of_recursion() if name == "lemma_C_1" else (
        each for game in range(len(GAMES)) for each in goals_of_game(name, game)))


def comparison(name, statements):
    Path("Values.v").write_text(PREAMBLE + goals_of(name))
    Path("Statements.v").write_text(statements)
    subprocess.run(["coqc", "-Q", ".", "Segcheck", "Statements.v"], check=True)
    return subprocess.run(["coqc", "-Q", ".", "Segcheck", "Values.v"], capture_output=True,
                          text=True, check=False)


@pytest.mark.parametrize("name", [*CLAIMS, "lemma_C_1"])
def test_a_statement_has_the_bound_the_limit_and_the_method_of_its_claim(name):
    done = comparison(name, STATEMENTS)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name, old, new", [
    ("theorem_3_1", "(4 * alpha + 1)", "(4 * alpha + 2)"),
    ("theorem_3_1", "sqrt 2 * L xi", "1.42 * L xi"),
    ("theorem_3_1_sharp", "else 4 * m", "else 5 * m"),
    ("theorem_3_1_sharper", "⊙ F xi y", "⊙ F xi x"),
    ("corollary_3_1", "27 * sigma2_AS", "28 * sigma2_AS"),
    ("theorem_4_1", "i_seg_meets 2", "i_seg_meets 3"),
    ("theorem_4_1_wide_step", "(18 * delta)", "(19 * delta)"),
    ("theorem_4_1_sharp", "5 * alpha * gamma * mu / 4", "alpha * gamma * mu"),
    ("corollary_4_1", "INR K / 64", "INR K / 65"),
    ("lemma_C_1", "((K + 1) / 2)%nat", "(K / 2)%nat")])
def test_a_statement_that_was_changed_differs_from_its_claim(name, old, new):
    assert 'File "./Values.v"' in comparison(name, changed(STATEMENTS, old, new)).stderr
