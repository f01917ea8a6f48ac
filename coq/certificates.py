"""Prints Certificates.v: two of the certificates in a folder, and that Checker.v accepts them.

Nothing here is trusted, since Coq runs the checker on what is printed.
"""
import json
import re
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

Box = dict[str, Any]

# Each lemma of Lemmas.v, its certificate, and the sign of m in the boxes that it takes.
LEMMAS = [("same_sample_below", "theorem-3.1-sharpest", -1),
          ("same_sample_above", "theorem-3.1-sharpest", 1),
          ("independent", "theorem-4.1-sharper", 1)]


def ends(box: Box, parameter: str) -> list[Fraction]:
    return [Fraction(end) for end in box["ranges"][parameter]]


def polynomial(text: str) -> str:
    whole = "Number 0 1"
    for term in re.split(r" \+ | (?=- )", text):
        number, *parameters = term.replace(" ", "").split("*")
        own = "Number ({}) {}".format(*Fraction(number).as_integer_ratio())
        for parameter in parameters:
            own = f"Product ({own}) (Parameter_ {parameter})"
        whole = f"Sum ({whole}) ({own})"
    return whole


def tree(boxes: list[Box]) -> str:
    """The boxes come from cutting one box in two, again and again."""
    if len(boxes) == 1 and "multipliers" not in boxes[0]:
        return "Outside"
    if len(boxes) == 1:
        named = (f'("{name}", {polynomial(text)})'
                 for name, text in boxes[0]["multipliers"].items())
        return "Multipliers [\n  " + ";\n  ".join(named) + "]"
    for parameter in boxes[0]["ranges"]:
        for cut in sorted({ends(box, parameter)[0] for box in boxes})[1:]:
            below = [box for box in boxes if ends(box, parameter)[1] <= cut]
            above = [box for box in boxes if ends(box, parameter)[0] >= cut]
            if len(below) + len(above) == len(boxes):
                return (f"Cut {parameter} ({cut.numerator} # {cut.denominator})\n"
                        f"({tree(below)})\n({tree(above)})")
    raise ValueError("no plane parts these boxes")


def source(folder: Path) -> str:
    text = ("Require Import QArith List String Segcheck.Checker Segcheck.Lemmas.\n"
            "Import ListNotations.\nLocal Open Scope string_scope.\n")
    for lemma, name, sign in LEMMAS:
        boxes = json.loads((folder / f"{name}.certificate.json").read_text())["boxes"]
        own = tree([box for box in boxes if sign * sum(ends(box, "m")) > 0])
        text += (f"\nDefinition {lemma}_certificate := {own}.\n"
                 f"Lemma {lemma}_holds : proves {lemma} {lemma}_certificate = true.\n"
                 "Proof. vm_compute. reflexivity. Qed.\n")
    return text


if __name__ == "__main__":
    print(source(Path(sys.argv[1])), end="")
