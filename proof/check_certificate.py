#!/usr/bin/env python3
"""A second checker of segcheck's certificates: those of the paper's lemmas, and those of `prove`.

    python3 check_certificate.py FILE...

It needs only Python 3.10, computes in rationals, and shares no code with segcheck. It follows
docs/reference/certificate-formats.md. The exit status is 0 if every file proves its claim, 1 if one
is rejected, 2 if one cannot be read, and 3 if one is valid but proves less.
"""
from __future__ import annotations

import itertools
import json
import math
import operator
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from typing import Any


class Rejected(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)


# ---- Rational functions, kept as products of powers of polynomials

Terms = dict[tuple[str, ...], Any]  # from each monomial, as its variables in order, to a number
Factor = tuple[tuple[tuple[str, ...], int], ...]  # Terms with no common divisor, the leading first
WRITTEN: set[Factor] = set()  # the factors that formulas show, by which sums are divided
WORK: Counter[str] = Counter()


def leading(terms: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return max(terms, key=lambda monomial: (len(monomial), monomial))


def product(a: Terms, b: Terms) -> Terms:
    WORK["products"] += len(a) * len(b)
    require(WORK["products"] < 2 * 10**6, "its formulas are too large")
    result: Terms = defaultdict(int)
    for (left, c), (right, d) in itertools.product(a.items(), b.items()):
        result[tuple(sorted(left + right))] += c * d
    return result


def quotient(terms: Terms, factor: Factor) -> Terms | None:
    rest, result = dict(terms), {}
    while rest:
        top = leading(rest)
        if Counter(factor[0][0]) - Counter(top) or rest[top] % factor[0][1]:
            return None
        monomial = tuple(sorted((Counter(top) - Counter(factor[0][0])).elements()))
        result[monomial] = rest[top] // factor[0][1]
        for each, c in product({monomial: -result[monomial]}, dict(factor)).items():
            rest[each] = rest.get(each, 0) + c
        rest = {each: c for each, c in rest.items() if c}
    return result


@cache
def at_one_point(factor: Factor) -> int:
    """A divisor's value divides this one, which spares most trial divisions."""
    return sum(c * math.prod(zlib.crc32(v.encode()) for v in each) for each, c in factor)


def as_factor(terms: Terms) -> Factor:
    return tuple(sorted(terms.items(), key=lambda term: (len(term[0]), term[0]), reverse=True))


def factored(terms: Terms) -> Ratio:
    terms = {monomial: Fraction(c) for monomial, c in terms.items() if c}
    if not terms:
        return Ratio(0)
    content = Fraction(math.gcd(*(c.numerator for c in terms.values())),
                       math.lcm(*(c.denominator for c in terms.values())))
    content *= 1 if terms[leading(terms)] > 0 else -1
    rest = as_factor({monomial: int(c / content) for monomial, c in terms.items()})
    powers: Counter[Factor] = Counter()
    for factor in sorted(each for each in WRITTEN
                         if at_one_point(rest) % (at_one_point(each) or 1) == 0):
        while factor != rest and (smaller := quotient(dict(rest), factor)):
            rest = as_factor(smaller)
            powers[factor] += 1
    if rest != (((), 1),):
        powers[rest] += 1
    return Ratio(content, powers)


class Ratio:
    def __init__(self, number: int | Fraction, powers: dict[Factor, int] | None = None) -> None:
        self.number = Fraction(number)
        self.powers = {each: n for each, n in (powers or {}).items() if n and number}

    def __mul__(self, other: Ratio | int) -> Ratio:
        other = Ratio(other) if isinstance(other, int) else other
        return Ratio(self.number * other.number,
                     {each: self.powers.get(each, 0) + other.powers.get(each, 0)
                      for each in self.powers | other.powers})

    def __pow__(self, n: int) -> Ratio:
        require(self or n >= 0, "a formula divides by 0")
        require(abs(n) * max(self.number.as_integer_ratio(), key=abs).bit_length() < 10**5,
                "a number is too large")
        return Ratio(self.number**n, {each: n * own for each, own in self.powers.items()})

    def __add__(self, other: Ratio | int) -> Ratio:
        return total([self, Ratio(other) if isinstance(other, int) else other])

    def __sub__(self, other: Ratio | int) -> Ratio:
        return self + other * -1

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * other**-1

    def __eq__(self, other: Any) -> bool:
        return not self - other

    def __bool__(self) -> bool:
        return self.number != 0

    def has(self, name: str) -> bool:
        return any(name in monomial for each in self.powers for monomial, _ in each)

    def below(self) -> list[Ratio]:
        """The factors of its denominator, once those that can be seen to cancel have."""
        split = reduce(operator.mul, (factored(dict(f))**n for f, n in self.powers.items()), ONE)
        return [Ratio(1, {each: 1}) for each, n in split.powers.items() if n < 0]

    def terms(self) -> Terms:
        require(min(self.powers.values(), default=0) >= 0, "a formula is not a polynomial")
        require(sum(n * len(each[0][0]) for each, n in self.powers.items()) <= 100,
                "a formula is too large")
        factors = [dict(each) for each, n in self.powers.items() for _ in range(n)]
        return product(reduce(product, factors, {(): 1}), {(): self.number})

    def coefficients(self, name: str) -> list[Ratio]:
        """Of the powers of a variable that no denominator has, from 0 up."""
        free = Ratio(1, {each: n for each, n in self.powers.items()
                         if not Ratio(1, {each: 1}).has(name)})
        parts: dict[int, Terms] = defaultdict(dict)
        for monomial, c in (self / free).terms().items():
            parts[monomial.count(name)][tuple(v for v in monomial if v != name)] = c
        return [free * factored(parts[n]) for n in range(max(parts) + 1)]

    def where(self, name: str, value: Ratio) -> Ratio:
        result = Ratio(self.number)
        for each, n in self.powers.items():
            parts = Ratio(1, {each: 1}).coefficients(name)
            result *= total([c * value**i for i, c in enumerate(parts)])**n
        return result


def total(parts: list[Ratio]) -> Ratio:
    parts = [part for part in parts if part]
    if len(parts) == 1:
        return parts[0]
    common = Ratio(1, {each: min(part.powers.get(each, 0) for part in parts)
                       for each in {each for part in parts for each in part.powers}})
    terms: Terms = defaultdict(int)
    for part in parts:
        for monomial, c in (part / common).terms().items():
            terms[monomial] += c
    return common * factored(terms)


def variable(name: str) -> Ratio:
    WRITTEN.add(factor := (((name,), 1),))
    return Ratio(1, {factor: 1})


ZERO, ONE = Ratio(0), Ratio(1)


class Sum(dict[Any, Ratio]):
    """A linear combination, from each of its terms to that term's coefficient."""

    def __add__(self, other: Sum) -> Sum:
        return Sum({key: self.get(key, ZERO) + other.get(key, ZERO) for key in self | other})

    def __mul__(self, scale: Ratio | int) -> Sum:
        return Sum({key: c * scale for key, c in self.items()})

    def __sub__(self, other: Sum) -> Sum:
        return self + other * -1

    def keys_used(self) -> list[Any]:
        return [key for key, c in self.items() if c]

    def same_as(self, other: Sum) -> bool:
        return not (self - other).keys_used()


Form = list[tuple[Ratio, Sum, Sum]]  # the sum of weight <u, v>


def scaled(scale: Ratio, form: Form) -> Form:
    return [(scale * weight, u, v) for weight, u, v in form]


def entries(form: Form) -> dict[tuple[Any, Any], Ratio]:
    """The coefficient of each product of two basis vectors."""
    parts = defaultdict(list)
    for weight, u, v in form:
        for i, j in itertools.product(u.keys_used(), v.keys_used()):
            parts[min(i, j), max(i, j)].append(weight * u[i] * v[j])
    return {pair: total(own) for pair, own in parts.items()}


# ---- Signs

Sign = tuple[int, bool] | None  # 1, -1 or 0, and whether it is never 0; None if nothing is shown
Limit = tuple[Ratio, bool]  # a limit of a variable, and whether that never reaches it


class Signs:
    """A yes is always right. A no may only mean that no way was found."""

    def __init__(self, other: Signs | None = None) -> None:
        self.facts: list[tuple[Ratio, bool]] = list(other.facts) if other else []
        self.nonzero: set[Factor] = set(other.nonzero) if other else set()
        self.seen: dict[tuple[Factor, frozenset[str]], Sign] = {}
        self.tries = 0

    def assume_nonzero(self, f: Ratio) -> None:
        self.nonzero |= {each for each, n in f.powers.items() if n > 0}
        WRITTEN.update(f.powers)
        self.seen.clear()

    def assume_finite(self, f: Ratio) -> None:
        for each in f.below():
            if not each.has("k"):
                self.assume_nonzero(each)

    def assume(self, f: Ratio, strict: bool = False) -> bool:
        """That f >= 0, or f > 0. Factors of known sign are taken off; no denominator may stay."""
        if strict:
            self.assume_nonzero(f)
        rest = Ratio((f.number > 0) - (f.number < 0))
        for each, n in f.powers.items():
            sign = self.sign(Ratio(1, {each: n}))
            if n < 0 and not (sign and sign[1]):
                return False
            rest *= sign[0] if sign and sign[1] else Ratio(1, {each: n})
        self.facts.append((rest, strict))
        WRITTEN.update(rest.powers)
        self.seen.clear()
        return True

    def nonnegative(self, f: Ratio) -> bool:
        return self.sign(f) in [(0, False), (1, False), (1, True)]

    def positive(self, f: Ratio) -> bool:
        return self.sign(f) == (1, True)

    def defined(self, f: Ratio) -> bool:
        return all(self.positive(each**2) for each in f.below())

    def sign(self, f: Ratio, gone: frozenset[str] = frozenset()) -> Sign:
        """`gone` are the variables that are no longer to be used, which makes the search end."""
        self.tries = self.tries if gone else 3000
        sign, strict = (f.number > 0) - (f.number < 0), bool(f)
        for each, n in f.powers.items():
            own = self.seen.get((each, gone), ...)
            if own is ...:
                own = self.of_factor(each, gone)
                if own or self.tries > 0:
                    self.seen[each, gone] = own
            never_zero = bool(own and own[1]) or any(quotient(dict(p), each) for p in self.nonzero)
            if (n % 2 and not own) or (n < 0 and not never_zero):
                return None
            sign, strict = sign * (own[0] if own and n % 2 else 1), strict and never_zero
        return sign, strict and sign != 0

    def of_factor(self, factor: Factor, gone: frozenset[str]) -> Sign:
        best = None
        for own in self.ways(factor, gone):
            if own and (own[1] or factor in self.nonzero):
                return own
            best = best or own
        return best

    def ways(self, factor: Factor, gone: frozenset[str]) -> Iterator[Sign]:
        yield from ((int(f.number), strict) for f, strict in self.facts if f.powers == {factor: 1})
        if (split := factored(dict(factor))).powers != {factor: 1}:
            yield self.sign(split, gone | {""})
        for name in sorted({v for monomial, _ in factor for v in monomial} - gone):
            plain, left = Ratio(1, {factor: 1}).coefficients(name), gone | {name}
            for degree in (1,) if any(plain[1::2]) else (1, 2):  # in the variable, or its square
                self.tries -= 1
                if self.tries < 0:
                    return
                lows, highs = self.limits(name, degree, left)
                for way, (end, strict) in [(1, e) for e in lows] + [(-1, e) for e in highs]:
                    parts = substituted(plain[::degree], [end, Ratio(way)], [ONE, ZERO])
                    yield self.of_parts(parts, strict, True, left)
                for (low, above), (high, under) in itertools.product(lows, highs):
                    parts = substituted(plain[::degree], [low, high], [ONE, ONE])
                    yield self.of_parts(parts, above, under, left)
                    if len(parts) > 2 and self.of_parts([parts[0], parts[-1]], False, False, left):
                        finer = reduce(convolved, 8 * [[ONE, ONE]], parts)
                        yield self.of_parts(finer, above, under, left)

    def limits(self, name: str, degree: int, gone: frozenset[str]) -> list[list[Limit]]:
        """The lower and the upper limits that the facts put on name^degree."""
        found: list[list[Limit]] = [[], []]
        if degree == 2:
            found[0].append((ZERO, set(variable(name).powers) <= self.nonzero))
        for fact, strict in self.facts:
            if fact.has(name) and not any(fact.has(other) for other in gone - {name}):
                first, *between, last = fact.coefficients(name)
                sign = len(between) == degree - 1 and not any(between) and self.sign(last, gone)
                if sign and sign[1]:
                    found[sign[0] < 0].append((first / last * -1,
                                               strict or set(fact.powers) <= self.nonzero))
        return found

    def of_parts(self, parts: list[Ratio], avoids_first: bool, avoids_last: bool,
                 gone: frozenset[str]) -> Sign:
        signs: list[tuple[int, bool]] = []
        for part in parts:
            own = self.sign(part, gone)
            if not own or any(own[0] * sign < 0 for sign, _ in signs):
                return None
            signs.append(own)
        # At an end that the variable may reach, only one part is left.
        return (max((sign for sign, _ in signs), key=abs), any(strict for _, strict in signs)
                and (avoids_first or signs[0][1]) and (avoids_last or signs[-1][1]))


def convolved(a: list[Ratio], b: list[Ratio]) -> list[Ratio]:
    return [total([c * b[n - i] for i, c in enumerate(a) if 0 <= n - i < len(b)])
            for n in range(len(a) + len(b) - 1)]


def substituted(coefficients: list[Ratio], x: list[Ratio], one: list[Ratio]) -> list[Ratio]:
    """The coefficients of the sum of c_i x^i one^(d - i), where x and one are linear in u and v."""
    parts, unit = coefficients[-1:], [ONE]
    for c in reversed(coefficients[:-1]):
        unit = convolved(unit, one)
        parts = [own + c * share for own, share in zip(convolved(parts, x), unit)]
    return parts


# ---- Formulas

Tree = Any  # a number, a name, or a tuple of an operator or a function and its operands
RELATIONS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
LEVELS = [{"||"}, {"&&"}, set(RELATIONS), {"+", "-"}, {"*", "/"}]
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"


def rational(text: str) -> Fraction:
    if not isinstance(text, str) or not re.fullmatch(rf"[-+]?{NUMBER}(/\d*[1-9]\d*)?", text):
        raise ValueError(f"{text!r} is not a number in quotes")
    return Fraction(text)


def parse(text: str | float) -> Tree:
    tokens = ["", *reversed(re.findall(NUMBER + r"|\w+|[<>=!]=|&&|\|\||\S", str(text), re.ASCII))]

    def take(*wanted: str) -> str:
        return str(tokens.pop()) if tokens[-1] in wanted else ""

    def choice() -> Tree:
        condition = joined(0)
        if not take("?"):
            return condition
        chosen = choice()
        require(take(":"), f'"{text}" is no formula')
        return "?", condition, chosen, choice()

    def joined(level: int) -> Tree:
        if level == len(LEVELS):
            return power()
        tree, last = joined(level + 1), None
        while sign := take(*LEVELS[level]):
            right = joined(level + 1)
            is_chain = sign in RELATIONS and last is not None
            tree = ("&&", tree, (sign, last, right)) if is_chain else (sign, tree, right)
            last = right
        return tree

    def power() -> Tree:
        if sign := take("+", "-"):
            return "*", Fraction(sign + "1"), power()
        require(re.fullmatch(NUMBER + r"|[A-Za-z_]\w*|\(", tokens[-1]), f'"{text}" is no formula')
        tree: Tree = tokens.pop()
        if re.fullmatch(NUMBER, tree):
            tree = Fraction(tree)
        elif tree == "(" or take("("):
            operands = [choice()]
            while tree != "(" and take(","):
                operands.append(choice())
            require(take(")"), f'"{text}" is no formula')
            tree = operands[0] if tree == "(" else (tree, *operands)
        return ("^", tree, power()) if take("^") else tree

    whole = choice()
    require(tokens == [""], f'"{text}" is no formula')
    return whole


def names_in(tree: Tree) -> set[str]:
    if isinstance(tree, tuple):
        return {name for operand in tree[1:] for name in names_in(operand)}
    return {tree} if isinstance(tree, str) else set()


def whole_number(f: Ratio) -> int:
    require(not f.powers and f.number.denominator == 1 and abs(f.number) <= 32,
            "a power is no rational function")
    return int(f.number)


STRETCHES = {"L", "L_max", "L_mean", "L_rms", "ell", "ell_mean_square"}
SIZES = {"s_min", "minty", "delta", "delta_star", "sigma2", "R0_sq", "D_sq", "mu_R"}


class Formulas:
    """Each constant, and each min, max and root, is a variable of which some signs are known."""

    def __init__(self) -> None:
        self.known = Signs()
        self.names: dict[str, Any] = {"k": variable("k"), "K": variable("K")}
        self.constants: dict[str, Ratio] = {}
        self.calls: list[tuple[str, list[Ratio], Ratio]] = []
        self.divisors: list[Ratio] | None = None  # kept while a condition is read
        self.rates: list[tuple[Ratio, bool]] | None = None  # each base to the K, and if of exp
        self.is_untaken = False  # in a side of ? : that does not count, nothing may be assumed
        self.learns = True  # a certificate's own formulas add no variable
        self.known.assume(variable("k"))
        self.known.assume(variable("K"))

    def constant(self, name: str, value: Ratio) -> None:
        require(self.learns, f"{name} is not a name of the theorem")
        self.constants[name] = self.names[name] = value
        if name in STRETCHES | SIZES | {"n", "d"}:
            self.known.assume(value - int(name in ("n", "d")))
        for low, high in itertools.product(("mu", "mu_min", "s_min"), sorted(STRETCHES)):
            if name in (low, high) and {low, high} <= self.constants.keys():
                self.known.assume(self.constants[high] - self.constants[low])

    def read(self, text: str) -> Ratio:
        value = self.value(parse(text))
        require(isinstance(value, Ratio), f'"{text}" is no number')
        return value  # type: ignore[no-any-return]

    def value(self, tree: Tree, local: dict[str, Any] | None = None) -> Any:
        """`local` may give vectors, as Sums, and functions, which take the trees of operands."""
        local = local or {}
        if isinstance(tree, Fraction):
            return Ratio(tree)
        if isinstance(tree, str):
            if tree not in local and tree not in self.names:
                self.constant(tree, variable(tree))
            return local[tree] if tree in local else self.names[tree]
        name, *trees = tree
        if name + "()" in local:
            return local[name + "()"](*trees)
        if name in ("?", "&&", "||"):
            first = self.holds(self.value(trees[0], local))
            if name != "?":
                is_settled = first == (name == "||")
                return Ratio(first if is_settled else self.holds(self.value(trees[1], local)))
            return self.side(trees[1], local, first) + self.side(trees[2], local, not first)
        values = [self.value(each, local) for each in trees]
        for each in values if name in ("*", "/", "^") else []:
            WRITTEN.update(getattr(each, "powers", ()))
        if name in ("+", "-") and isinstance(values[0], type(values[1])):
            return (operator.add if name == "+" else operator.sub)(*values)
        if name == "*" and isinstance(values[0], Ratio):
            return values[1] * values[0]
        if name in ("*", "/") and isinstance(values[1], Ratio):
            return values[0] * self.raised(values[1], 1 if name == "*" else -1)
        require(all(isinstance(each, Ratio) for each in values), f"{name} does not take these")
        return self.of_numbers(name, values)

    def side(self, tree: Tree, local: dict[str, Any], is_taken: bool) -> Any:
        """The calls of either side are made."""
        was, self.is_untaken = self.is_untaken, self.is_untaken or not is_taken
        try:
            return self.value(tree, local) * int(is_taken)
        finally:
            self.is_untaken = was

    def require_finite(self, part: Ratio) -> None:
        """1 / (1 / p + 1 / q) is finite at p = q = 0, though its denominator p + q is 0."""
        require(not self.learns or self.divisors is not None or self.known.defined(part),
                "a divisor or a rate may be infinite")

    def raised(self, base: Ratio, n: int) -> Ratio:
        if self.is_untaken:
            return ONE
        if n < 0:
            self.require_finite(base)
            (self.divisors if self.divisors is not None else []).append(base)
        return base**n

    def holds(self, difference: Ratio, relation: str = "!=") -> bool:
        sign = self.known.sign(difference)
        possible = {-1, 0, 1} if not sign else {sign[0]} if sign[1] else {sign[0], 0}
        require(possible <= RELATIONS[relation] or not possible & RELATIONS[relation],
                "a condition may be true or false")
        return possible <= RELATIONS[relation]

    def of_numbers(self, name: str, values: list[Ratio]) -> Ratio:
        a, b = values[0], values[-1]
        if self.is_untaken:
            return ONE
        if name in RELATIONS:
            return Ratio(self.holds(a - b, name))
        if name in ("floor", "ceil") and not a.powers:
            return Ratio(getattr(math, name)(a.number))
        if name in ("^", "exp") and b.has("K"):
            require(self.rates is not None and len(b.coefficients("K")) == 2, "K is in an exponent")
            offset, slope = b.coefficients("K")
            require(name == "^" or not offset, "exp takes a multiple of K")
            base = slope + 1 if name == "exp" else a**whole_number(slope)  # 1 + c <= exp(c)
            self.require_finite(base)
            self.require_finite(a**min(0, whole_number(offset)))
            self.rates = [*(self.rates or []), (base, name == "exp")]
            return variable("rate^K") * a**whole_number(offset)
        if name == "^":
            halves = whole_number(b * 2) if b.number.denominator == 2 else 0
            return self.raised(self.root(a), halves) if halves else self.raised(a, whole_number(b))
        if name in ("min", "max"):
            return reduce(lambda u, v: self.extreme(name, u, v), values)
        require(name in ("sqrt", "abs") and len(values) == 1, f"{name} is no rational function")
        return self.root(a) if name == "sqrt" else self.extreme("max", a, a * -1)

    def call(self, name: str, operands: list[Ratio]) -> tuple[Ratio, bool]:
        """The variable for this call, and whether it is new."""
        for function, own, value in self.calls:
            if function == name and operands in (own, own[::-1]):
                return value, False
        require(self.learns and all(self.known.defined(each) and not each.has("k")
                                    and not each.has("rate^K") for each in operands),
                f"this {name} is no rational function")
        self.calls.append((name, operands, variable(f"{name} {len(self.calls)}")))
        return self.calls[-1][2], True

    def root(self, square: Ratio) -> Ratio:
        if not square.powers:
            near = Ratio(Fraction(*map(math.isqrt, square.number.as_integer_ratio())))
            if near * near == square:
                return near
        value, is_new = self.call("sqrt", [square])
        if is_new:
            self.known.assume(value, self.known.positive(square))
            self.known.assume(value * value - square)
            self.known.assume(square - value * value)
            if not square.powers:
                hundredths = math.isqrt(math.floor(10000 * square.number))
                self.known.assume(value * 100 - hundredths)
                self.known.assume(value * -100 + hundredths + 1)
        return value

    def extreme(self, name: str, a: Ratio, b: Ratio) -> Ratio:
        side, known = 1 if name == "max" else -1, self.known
        for one, other in ((a, b), (b, a)):
            if known.nonnegative((one - other) * side):
                return one
        value, is_new = self.call(name, [a, b])
        if is_new and known.nonnegative(a) and known.nonnegative(b):
            known.assume(value, known.positive(a) and known.positive(b))
        for operand in (a, b) if is_new else ():
            known.assume((value - operand) * side)
        return value

    def assume(self, condition: Tree) -> bool:
        """Returns whether it could be used. One side may be infinite, as 1 / L is at L = 0."""
        if not isinstance(condition, tuple) or condition[0] not in RELATIONS:
            return False
        known, allowed = self.known, RELATIONS[condition[0]]
        divisors = self.divisors = list[Ratio]()
        try:
            left, right = self.value(condition[1]), self.value(condition[2])
        except Rejected:
            return False
        finally:
            self.divisors = None
        if not all(known.nonnegative(each) or known.positive(each**2) for each in divisors) \
                or not (known.defined(left) or known.defined(right)):
            return False
        excess = left - right
        vanishing = [(Ratio(1, {each: 1}), -n) for each, n in excess.powers.items()
                     if n < 0 and not known.defined(Ratio(1, {each: n}))]
        for factor, n in vanishing:
            if not (sign := known.sign(factor)):
                return False
            excess *= (factor * sign[0])**n
        if allowed == {-1, 1} and not vanishing:
            known.assume_nonzero(excess)
        return all(known.assume(excess * side, 0 not in allowed and len(vanishing) <= 1)
                   for side in (1, -1) if -side not in allowed)

    def assume_all(self, conditions: list[Tree]) -> None:
        """One may need the signs that a later one gives."""
        while len(left := [each for each in conditions if not self.assume(each)]) < len(conditions):
            conditions = left


# ---- The paper's lemmas

ASSUMPTIONS = {  # for each method, what is at least 0; a name with a full stop is of what is 0
    "s-seg": {"lipschitz(x, x*)": "s * sq(e) - sq(f - z)",
              "lipschitz(y, x*)": "s * sq(e - f) - sq(g - z)",
              "lipschitz(x, y)": "s * sq(f) - sq(f - g)",
              "monotone(x)": "dot(f - z, e) - m * sq(e)",
              "monotone(y)": "dot(g - z, e - f) - m * sq(e - f)"},
    "i-seg": {"lipschitz(x, x*)": "s * sq(e) - sq(f)",
              "lipschitz(y, x*)": "s * sq(e - f - u) - sq(h)",
              "lipschitz(x, y)": "s * sq(f + u) - sq(f - h)",
              "monotone(x)": "dot(f, e) - m * sq(e)",
              "monotone(y)": "dot(h, e - f - u) - m * sq(e - f - u)",
              "variance(x)": "D * sq(e) + sq(z) - sq(u)",
              "variance(y)": "D * sq(e - f - u) + sq(z) - sq(v)",
              "noise1.e": "dot(u, e)", "noise1.F(x)": "dot(u, f)", "noise2.e": "dot(v, e)",
              "noise2.F(x)": "dot(v, f)", "noise2.noise1": "dot(v, u)", "noise2.F(y)": "dot(v, h)"},
    "any": {"second moment": "2 * A * dot(g, e) + sq(u) - sq(g)",
            "inner product": "dot(g, e) - sq(v) + sq(z)"}}
# The ranges of the parameters, and what is at least 0. Where t ranges, D is t m / 18.
GENERAL = "s 0 1/2, m -1/4 1/4", "(1 - 4 * abs_m)^2 - 2 * s"
SIXTH = "s 0 1/36, m -1/6 1/6", "0"
NARROW = "s 0 1/6, m 0 5/32, t 0 1", "(1 - 4 * m)^2 - 6 * (s + 2 * D)"
WIDE = NARROW[0], "(1 - 4 * m)^2 - 6 * (s + D)"
PHI = "(5 * m - 3 * abs_m) / 2"
SAME_STEP = f"2 * dot(g - z, e) - alpha * sq(g) - {PHI} * sq(e)"
STEP = "2 * dot(h + v, e) - alpha * sq(h + v)"
# The method, the region, the least alpha of a whole step, c, and what c sq(z) makes at least 0.
LEMMAS: dict[str, tuple[str, tuple[str, str], str, str, str]] = {
    "lemma-E.1": ("s-seg", GENERAL, "", "6", f"4 * dot(g - z, e) - sq(g) - 2 * {PHI} * sq(e)"),
    "lemma-E.2": ("s-seg", GENERAL, "", "3 / 2",
                  f"dot(g - z, e) - ({PHI} * sq(e) + (1 - 4 * abs_m - 2 * s) * sq(f)) / 2"),
    "theorem-E.1/one-step": ("s-seg", GENERAL, "0", "3", SAME_STEP),
    "theorem-E.1/one-step:printed": ("s-seg", GENERAL, "0", "6 * alpha + 3 / 2", SAME_STEP),
    "theorem-3.1:sharpest": ("s-seg", GENERAL, "0", "9 / 5", SAME_STEP),
    **{f"theorem-E.{n}/one-step": ("s-seg", SIXTH, "0", "6 * alpha + 3 / 2", SAME_STEP)
       for n in "2345"},
    **{f"corollary-E.{n}": ("s-seg", SIXTH, "1/4", "3", SAME_STEP + " - sq(f) / 4") for n in "47"},
    "lemma-F.1": ("i-seg", ("s 0 1/3, m 0 3/5, D 0 1/6", "1 - 3 * (s + 2 * D)"), "", "6",
                  "2 * dot(h + v, e) + 9 * D * sq(e) - sq(h + v)"),
    "lemma-F.2": ("i-seg", NARROW, "", "6", "dot(h + v, e) - (m * sq(e) + sq(f + u)) / 4"),
    "theorem-F.1/assumption": ("i-seg", NARROW, "", "6",
                               "4 * dot(h + v, e) + 9 * D * sq(e) - sq(h + v)"),
    "theorem-F.1/one-step": ("i-seg", NARROW, "0", "6 * (alpha + 1)", STEP + " - m * sq(e) / 8"),
    "theorem-4.1:wide-step": ("i-seg", WIDE, "0", "6 * (alpha + 1)", STEP + " - m * sq(e) / 8"),
    "theorem-4.1:sharp": ("i-seg", WIDE, "0", "alpha + 1", STEP + " - 5 * m * sq(e) / 4"),
    "theorem-4.1:sharper": ("i-seg", WIDE, "0", "alpha + 1", STEP + " - 8 * m * sq(e) / 5"),
    "theorem-F.1/average": ("i-seg", ("s 0 1/6, m 0 0, D 0 0", "0"), "0", "6 * (alpha + 1)",
                            STEP + " - sq(f + u) / 4"),
    "theorem-2.1/one-step": ("any", ("A 0 1/2", "0"), "", "2 * (1 - A)",
                             "sq(e) - sq(e - g) + sq(u) - 2 * (1 - A) * sq(v)")}
Box = dict[str, tuple[Fraction, Fraction]]


def is_semidefinite(form: dict[tuple[str, str], Fraction]) -> bool:
    rest = sorted({name for pair in form for name in pair})
    a = {(i, j): form.get((i, j), 0) + form.get((j, i), 0) for i in rest for j in rest}
    while rest:
        p = rest.pop()
        if a[p, p] < 0 or (a[p, p] == 0 and any(a[p, i] for i in rest)):
            return False
        for i, j in itertools.product([i for i in rest if a[p, i]], repeat=2):
            a[i, j] -= a[p, i] * a[p, j] / Fraction(a[p, p])
    return True


def at_vertices(f: Ratio, box: Box) -> list[Fraction]:
    """f must be affine in each parameter, so that its values in the box are means of these."""
    terms = f.terms()
    require(all(len(set(each)) == len(each) for each in terms), "a formula is not affine")
    vertices = (dict(zip(box, ends)) for ends in itertools.product(*box.values()))
    return [sum(c * math.prod(at[v] for v in each) for each, c in terms.items()) for at in vertices]


def upper_limit(f: Ratio, box: Box) -> Fraction:
    return sum((max(c * math.prod(ends) for ends in itertools.product(*(box[v] for v in monomial)))
                for monomial, c in f.terms().items()), Fraction(0))


def reader_of_lemmas(parameters: dict[str, Ratio]) -> Callable[[str], Any]:
    formulas = Formulas()
    formulas.learns = False
    formulas.names = parameters | {name: Sum({name: ONE}) for name in "efghuvz"}

    def dot(u: Tree, v: Tree) -> Sum:
        return Sum(entries([(ONE, formulas.value(u), formulas.value(v))]))

    @cache
    def read(text: str) -> Any:
        return formulas.value(parse(text), {"dot()": dot, "sq()": lambda u: dot(u, u)})
    return read


def check_combination(read: Callable[[str], Any], method: str, rest: Sum,
                      multipliers: dict[str, Ratio], box: Box) -> None:
    for name, multiplier in multipliers.items():
        require(name in ASSUMPTIONS[method], f'"{name}" is not an assumption of this lemma')
        require(min(at_vertices(multiplier, box)) >= 0 or "." in name,
                f"the multiplier of {name} is negative")
        rest -= read(ASSUMPTIONS[method][name]) * multiplier
    for vertex in set(zip(*(at_vertices(c, box) for c in rest.values()))):
        require(is_semidefinite(dict(zip(rest, vertex))), "the remainder is not semidefinite")


def covers(boxes: list[Box], cell: Box) -> bool:
    boxes = [box for box in boxes
             if all(box[v][0] <= low <= box[v][1] if low == high
                    else box[v][0] < high and low < box[v][1] for v, (low, high) in cell.items())]
    for v, (low, high) in cell.items() if boxes else ():
        for cut in boxes[0][v]:
            if low < cut < high:
                return all(covers(boxes, cell | {v: part}) for part in ((low, cut), (cut, high)))
    return bool(boxes)


def check_region(certificate: dict[str, Any]) -> bool:
    require(certificate["claim"] in LEMMAS, "there is no such lemma")
    method, (ranges, condition), least, claimed, slack = LEMMAS[certificate["claim"]]
    sides = (side.split() for side in (ranges + (least and f", alpha {least} 1/4")).split(","))
    whole = {v: (Fraction(low), Fraction(high)) for v, low, high in sides}
    names = {v: variable(v) for v in whole}
    names |= {"D": names["t"] * names["m"] / Ratio(18)} if "t" in whole else {}
    readers = {sign: reader_of_lemmas(names | {"abs_m": variable("m") * sign}) for sign in (1, -1)}
    plain = reader_of_lemmas({v: names[v] for v in whole})
    constant, boxes, is_whole = plain(certificate["constant"]), [], True
    for entry in certificate["boxes"]:
        box = {v: (rational(low), rational(high)) for v, (low, high) in entry["ranges"].items()}
        require(box.keys() == whole.keys() and all(low <= high for low, high in box.values()),
                "a box needs one ascending range for each parameter")
        low, high = box.get("m", (0, 0))
        require(low >= 0 or high <= 0, "a box has both signs of m")
        read = readers[1 if low >= 0 else -1]
        if "multipliers" in entry:
            check_combination(read, method, read(slack) + read("sq(z)") * constant,
                              {name: plain(c) for name, c in entry["multipliers"].items()}, box)
        elif upper_limit(read(condition), box) >= 0:
            is_whole = False
            require(certificate["claim"].startswith("theorem-4.1:sharp")
                    and upper_limit(read(NARROW[1]), box) < 0, "a box may meet the region")
        boxes.append(box)
    require(covers(boxes, whole), "the boxes leave a gap")
    return is_whole and min(at_vertices(plain(claimed) - constant, whole)) >= 0


def check_point(certificate: dict[str, Any]) -> bool:
    require(certificate["claim"] in LEMMAS, "there is no such lemma")
    method, _, least, claimed, slack = LEMMAS[certificate["claim"]]
    given = certificate["parameters"]
    mu, gamma, alpha, delta = (rational(given[key]) for key in ("mu", "gamma", "alpha", "delta"))
    require(given["method"] == method and min(gamma, alpha) > 0 <= delta and abs(mu) <= 1
            and str(given["batch"]).isdigit() and given["batch"] > 0,
            "its parameters do not suit this lemma")
    point = {"s": gamma**2, "m": gamma * mu, "abs_m": gamma * abs(mu), "alpha": alpha,
             "D": gamma**2 * delta / given["batch"]}
    read = reader_of_lemmas({name: Ratio(value) for name, value in point.items()})
    share, constant = Ratio(alpha if least else 1), Ratio(rational(certificate["constant"]))
    check_combination(
        read, method, read(slack) * share + read("sq(z)") * constant,
        {name: Ratio(rational(c) / gamma**(1 if re.search(r"^monotone|\.e$", name) else 2))
         for name, c in certificate["multipliers"].items()}, {})
    needed = ["lemma-F.2"] if certificate["claim"] == "theorem-F.1/assumption" else []
    proved = {name: check_point(part | {"claim": name, "parameters": given})
              for name, part in certificate.get("parts", {}).items()}
    require(proved.keys() <= set(needed), "it has a part of another claim")
    return all(map(proved.get, needed)) and (read(claimed) * share - constant).number >= 0


# ---- A method, as a list of values for each outcome of its coins

@dataclass
class Value:
    kind: str  # "input", "sum", "F", "prox" or "resolvent"; a projection is a prox of step 0
    operands: Sum = field(default_factory=Sum)  # earlier values, by their place
    draw: int | None = None
    step: Ratio = field(default_factory=lambda: ZERO)


class Block:
    """Lines, or a quantity, under one outcome of the coins. Coefficients may have k."""

    def __init__(self, theorem: Theorem, inputs: list[str]) -> None:
        self.formulas, self.regulariser = theorem.formulas, theorem.regulariser
        self.values = [Value("input") for _ in inputs]
        self.chance, self.draws = ONE, 0
        self.outputs: list[int] = []
        self.names: dict[str, Any] = theorem.steps | {
            "F()": lambda v, i=None: self.call("F", v, self.draw_named(i), ZERO),
            "resolvent()": lambda v, t="gamma": self.call("resolvent", v, None, self.read(t)),
            "prox()": self.prox, "project()": lambda v: self.prox(v, Fraction(0))}
        if self.regulariser == "none":
            self.names["mirror()"] = lambda v, g: self.read(("-", v, g))
        self.names |= {name: None for name in theorem.assigned}  # not yet set
        self.names |= {name: Sum({place: ONE}) for place, name in enumerate(inputs)}

    def read(self, tree: Tree) -> Any:
        value = self.formulas.value(tree, self.names)
        require(isinstance(value, (Ratio, Sum)), "a name is used that has no value there")
        return value

    def draw_named(self, name: Tree) -> Any:
        require(name is None or isinstance(self.names.get(name), int), f"{name} is not a draw")
        return self.names.get(name)

    def place_of(self, tree: Tree, vector: Any = None) -> int:
        vector = self.read(tree) if vector is None else vector
        require(isinstance(vector, Sum) and all(isinstance(key, int) for key in vector),
                "a vector is needed")
        if list(vector.values()) == [ONE] and len(vector) == 1:
            return int(*vector)
        self.values.append(Value("sum", vector))
        return len(self.values) - 1

    def call(self, kind: str, argument: Tree, draw: int | None, step: Ratio) -> Sum:
        value = Value(kind, Sum({self.place_of(argument): ONE}), draw, step)
        if kind == "F" and draw is None and value in self.values:
            return Sum({self.values.index(value): ONE})
        self.values.append(value)
        return Sum({len(self.values) - 1: ONE})

    def prox(self, v: Tree, t: Tree = "gamma") -> Any:
        return self.read(v) if self.regulariser == "none" else self.call("prox", v, None,
                                                                         self.read(t))

    def assign(self, name: str, tree: Tree, coins: list[int]) -> None:
        if tree == "draw":
            self.names[name], self.draws = self.draws, self.draws + 1
            require(self.draws <= 6, "it has over six draws")
        elif isinstance(tree, tuple) and tree[0] == "coin" and len(tree) == 2:
            odds, self.names[name] = self.read(tree[1]), Ratio(coins.pop(0))
            self.chance *= odds if self.names[name] else ONE - odds
        else:
            try:
                value = self.read(tree)
            except Rejected:
                value = None  # which does no harm unless it is used
            is_vector = isinstance(value, Sum)
            self.names[name] = Sum({self.place_of(tree, value): ONE}) if is_vector else value

    def require_positive_steps(self) -> None:
        require(all(self.formulas.known.positive(each.step) for each in self.values if each.step),
                "the step of a prox or a resolvent may not be positive")

    def needed(self, outputs: list[int], given: Iterable[int] = ()) -> Counter[int]:
        """How often each value is read on the way to these, if the `given` need no others."""
        readers = Counter(outputs)
        for place in reversed(range(len(self.values))):
            if readers[place] and place not in given:
                readers.update(list(self.values[place].operands))
        return readers

    def mixtures(self) -> list[Sum]:
        """Each value, as a combination of those that are no sums."""
        found: list[Sum] = []
        for place, value in enumerate(self.values):
            found.append(sum((found[each] * c for each, c in value.operands.items()), Sum())
                         if value.kind == "sum" else Sum({place: ONE}))
        return found

    def shifts(self, inputs: list[Ratio]) -> list[Ratio]:
        """Of the outputs, when x* and x0 move by one vector: 1 for a point, 0 for a direction."""
        own = inputs + [Ratio(value.kind != "F") for value in self.values[len(inputs):]]
        shifts = [total([c * own[part] for part, c in each.items()]) for each in self.mixtures()]
        require(all(shifts[int(*self.values[place].operands)] == 1
                    for place in +self.needed(self.outputs)
                    if self.values[place].kind not in ("input", "sum")), "it depends on the origin")
        return [shifts[place] for place in self.outputs]

    def members(self, inputs: list[bool]) -> list[bool]:
        """Which outputs are in the set, if these inputs are."""
        own = inputs + [value.kind == "prox" for value in self.values[len(inputs):]]
        return [total(list(mixture.values())) == 1
                and all(own[part] and self.formulas.known.nonnegative(mixture[part])
                        for part in mixture.keys_used())
                for mixture in map(self.mixtures().__getitem__, self.outputs)]


# ---- The conjecture

I_SEG = ["i=draw;y=prox(x-gamma*F(x,i));j=draw;x=prox(x-alpha*gamma*F(y,j),alpha*gamma)|y",
         *(f"i=draw;y=x-gamma*F(x,i);j=draw;x=x-alpha*gamma*F(y,j)|{mean}" for mean in ("y", ""))]
KEYS = {"format", "note", "method", "sampling", "operators", "regulariser", "structure", "noise",
        "ranges", "parameters", "assume", "gamma", "alpha", "quantity", "over", "bound", "fit",
        "potential"}


def alternatives(tree: Tree) -> list[list[Tree]]:
    name, *sides = tree if isinstance(tree, tuple) else ("",)
    if name in ("||", "&&"):
        left, right = map(alternatives, sides)
        found = left + right if name == "||" else [a + b for a in left for b in right]
        require(len(found) <= 8, '"assume" has over eight alternatives')
        return found
    for side, larger in ((0, ">"), (1, "<")) if name in ("<", "<=", ">", ">=") else ():
        if isinstance(sides[side], tuple) and sides[side][0] == ("max", "min")[name[0] == larger]:
            return [[each for part in sides[side][1:] for each in alternatives(
                (name, sides[0], part) if side else (name, part, sides[1]))[0]]]
    return [[tree]]


class Theorem:
    """A conjecture, under one alternative of its `assume`."""

    def __init__(self, text: dict[str, Any], conditions: list[Tree]) -> None:
        require(text.keys() <= KEYS, f"no proof takes {', '.join(sorted(text.keys() - KEYS))}")
        self.text, self.method, self.formulas = text, text["method"], Formulas()
        self.known, self.regulariser = self.formulas.known, text.get("regulariser", "none")
        require(self.regulariser in ("none", "set", "convex", "monotone")
                and text["operators"] in ("star", "pairwise", "affine")
                and text["noise"] in (True, False, "shared"), "its class is unknown")
        fixed = [text.get("assume", 1), text["bound"], *text.get("parameters", {}).values(),
                 *self.method.get("parameters", {}).values()]
        require(not any("k" in names_in(parse(each)) for each in fixed),
                "k is in its bound, a parameter or \"assume\"")
        sampling = text["sampling"]
        self.sampling = {"batch": 1} | (sampling if isinstance(sampling, dict)
                                        else {"kind": sampling})
        require(self.sampling["batch"] in range(1, 65), "its batch is not a number from 1 to 64")
        self.read_parameters(conditions)
        self.read_steps(conditions)
        self.formulas.assume_all(conditions)
        self.read_method()
        self.read_oracle()
        self.read_quantity()
        self.read_bound()
        for block in self.start + self.step:
            require(self.known.nonnegative(block.chance), "a probability may be negative")
        for block in self.start + self.step + [self.quantity[0]]:
            block.require_positive_steps()
        if self.known.positive(variable("K")):
            self.known.assume(variable("K") - 1)
        self.formulas.learns = False

    def of_game(self, name: str) -> Ratio:
        require(name not in self.parameters, f"a parameter hides {name}")
        return self.formulas.read(name)

    def read_parameters(self, conditions: list[Tree]) -> None:
        formulas, given = self.formulas, list(self.text.get("parameters", {}).items())
        self.parameters: dict[str, str] = {}
        for name, formula in self.method.get("parameters", {}).items():
            self.parameters[name] = formula
            while name in dict(given):  # the conjecture's, up to the one that replaces this
                self.parameters.pop(given[0][0], None)
                self.parameters.update([given.pop(0)])
        self.parameters.update(given)
        require(not self.parameters.keys() & {"k", "K", "gamma", "alpha"}, "a name is taken")
        formulas.constant("b", Ratio(self.sampling["batch"]))
        if self.regulariser == "none":
            formulas.constant("mu_R", ZERO)
        own = {"gamma", "alpha", *self.parameters}
        for each in conditions:
            if isinstance(each, tuple) and each[0] == "==" and isinstance(each[2], Fraction) and \
                    isinstance(each[1], str) and each[1] not in {*own, *formulas.names, "R0_sq"}:
                formulas.constant(each[1], Ratio(each[2]))
        formulas.assume_all([each for each in conditions if not names_in(each) & own])
        for name in self.text.get("ranges", []):
            require(name not in formulas.constants, f"{name} ranges, and is a constant too")
            if name not in ("gamma", "alpha"):
                formulas.names[name] = variable(name)
        for name, formula in self.parameters.items():
            if name not in self.text.get("ranges", []):
                formulas.names[name] = formulas.read(formula)

    def read_steps(self, conditions: list[Tree]) -> None:
        free = names_in(parse(self.text.get("assume", "1"))) | set(self.text.get("ranges", []))
        require("gamma" in free | self.text.keys() | self.method.keys(), "it has no step")
        self.steps: dict[str, Any] = {}
        trees = {}
        for name in ("gamma", "alpha"):
            fixed = [each[2] for each in conditions if isinstance(each, tuple)
                     and each[:2] == ("==", name) and not names_in(each[2]) & {"gamma", "alpha"}]
            if name in self.text or name not in free:
                trees[name] = parse(self.text.get(name, self.method.get(name, "1")))
            elif fixed:
                trees[name] = fixed[0]
            else:
                self.steps[name] = variable(name)
        for name in sorted(("gamma", "alpha"), key=lambda own: "alpha" in names_in(trees.get(own))):
            if name in trees:
                require(names_in(trees[name]) & {"gamma", "alpha"} <= self.steps.keys(),
                        "its steps are defined by each other")
                self.steps[name] = self.formulas.value(trees[name], self.steps)
            first = self.formulas.names[name] = self.steps[name].where("k", ZERO)
            self.known.assume_finite(first)
            self.known.assume(first, strict=True)

    def read_method(self) -> None:
        start, step = ([(line.partition("=")[0].strip(), parse(line.partition("=")[2]))
                        for line in self.method.get(key, [])] for key in ("start", "step"))
        self.assigned = {name for name, _ in start + step}
        require(all(name.isidentifier() for name in self.assigned)
                and not self.assigned & {"gamma", "alpha", "k", "K", "x_star"},
                "it keeps a table, or assigns a name that is taken")
        measured = names_in(("+", *(parse(self.text.get(key, 0))
                                    for key in ("quantity", "potential"))))
        if "x_mean" in measured - self.assigned:
            start.append(("x_mean", "x"))
            step.append(("x_mean", parse(
                f"x_mean + ({self.method.get('average', 'x')} - x_mean) / (k + 1)")))
        self.start = self.outcomes(start, ["x"])
        self.state = [name for name in dict.fromkeys(["x", *(name for name, _ in start)])
                      if name == "x" or isinstance(self.start[0].names[name], Sum)]
        self.step = self.outcomes(step, self.state)
        for block in self.start + self.step:
            block.outputs = [block.place_of(name) for name in self.state]
            self.assume_finite(block)
        self.shifts = self.start[0].shifts([ONE])
        require(self.shifts[0] == 1 and all(shift == 1 or not shift for shift in self.shifts)
                and all(block.shifts([ONE]) == self.shifts for block in self.start)
                and all(block.shifts(self.shifts) == self.shifts for block in self.step),
                "it depends on the origin")
        in_set = [block.members([self.regulariser == "set"]) for block in self.start]
        for _ in range(len(self.state) + 1):
            self.is_member = [all(each) for each in zip(*in_set)]
            in_set += [block.members(self.is_member) for block in self.step]

    def outcomes(self, lines: list[tuple[str, Tree]], inputs: list[str]) -> list[Block]:
        tosses = sum(isinstance(tree, tuple) and tree[0] == "coin" for _, tree in lines)
        require(tosses <= 4, "it has over four coins")
        blocks = []
        for falls in itertools.product((0, 1), repeat=tosses):
            coins = list(falls)
            blocks.append(Block(self, inputs))
            for name, tree in lines:
                blocks[-1].assign(name, tree, coins)
        return [block for block in blocks if block.chance]

    def assume_finite(self, block: Block) -> None:
        self.known.assume_finite(block.chance)
        for place in +block.needed(block.outputs):
            for each in (block.values[place].step, *block.values[place].operands.values()):
                self.known.assume_finite(each)

    def read_oracle(self) -> None:
        method, kind = self.method, self.sampling["kind"]
        lines = f"{';'.join(method['step'])}|{method.get('average', '')}".replace(" ", "")
        is_i_seg = lines in I_SEG and method.get("alpha") == "0.25" \
            and not any(map(method.get, ("start", "parameters", "gamma")))
        is_noisy, n = self.text["noise"], self.formulas.constants.get("n")
        is_unbiased = kind in ("uniform", "nice", "importance")
        is_single = n is not None and self.known.nonnegative(ONE - n) and (
            is_unbiased or kind in ("reshuffle", "shuffle-once", "cyclic", "flip-flop"))
        self.oracle, self.has_noise, self.batch = "exact", False, ONE
        if self.start[0].draws + self.step[0].draws == 0 or (is_single and not is_noisy):
            return
        require(is_unbiased or is_single, f"no proof takes {kind} sampling")
        self.oracle = "noise" if is_noisy or is_i_seg else "components"
        self.has_noise = not self.known.nonnegative(self.of_game("sigma2") * -1)
        if self.oracle == "noise":
            require(is_i_seg or (is_single and self.sampling["batch"] == 1),
                    "with oracle noise, a proof needs n == 1 and a batch of 1")
            self.of_game("delta")
            self.batch = Ratio(self.sampling["batch"])

    def quantity_of(self, text: str) -> tuple[Block, Sum]:
        """Its vectors, and the weight of each term: a kind, and the places of two vectors."""
        block = Block(self, [*self.state, "x_star"])

        def term(kind: str, u: Tree, v: Tree = None, radius: Tree = None) -> Sum:
            first = block.place_of(u)
            places = [first, first if v is None else block.place_of(v)]
            block.outputs += places
            return Sum({(kind, *places, radius): ONE})
        block.names |= {"sq()": lambda v: term("dot", v), "dot()": lambda u, v: term("dot", u, v),
                        "error()": lambda v: term("error", ("-", v, "x_star")),
                        "residual()": lambda v: term("residual", v),
                        "gap()": lambda v, r=None: term("gap", v, radius=r)}

        def applied(tree: Tree) -> Tree:  # a bare `error` is error(x)
            if isinstance(tree, tuple):
                return (tree[0], *map(applied, tree[1:]))
            is_taken = tree in [*self.parameters, *self.state] and tree != text.strip()
            return (tree, "x") if tree in ("error", "residual", "gap") and not is_taken else tree
        weights = block.read(applied(parse(text)))
        require(isinstance(weights, Sum) and all(isinstance(key, tuple) for key in weights),
                f'"{text}" is not a sum of scalars times products')
        shifts = dict(zip(block.outputs, block.shifts([*self.shifts, ONE])))
        require(all(shifts[place] == int(kind in ("residual", "gap"))
                    for kind, *places, _ in weights for place in places),
                f'"{text}" depends on the origin')
        return block, weights

    def read_quantity(self) -> None:
        block, weights = self.quantity = self.quantity_of(self.text["quantity"])
        self.assume_finite(block)
        is_unique = self.known.positive(self.formulas.constants.get("mu", ZERO))
        for (kind, *_), weight in weights.items():
            self.known.assume_finite(weight)
            require(kind == "dot" or (kind == "error" and is_unique)
                    or self.known.nonnegative(weight), f"the weight of {kind} may be negative")
        self.is_gap = any(kind == "gap" for kind, *_ in weights)
        _, place, _, radius = next(iter(weights))
        if not self.is_gap:
            self.distance = self.of_game("R0_sq")
            return
        require(len(weights) == 1 and self.oracle == "exact" and self.text["operators"] != "star"
                and self.text.get("over") != "mean" and place < len(self.state)
                and (self.is_member[place] if self.regulariser == "set"
                     else self.regulariser == "none" and radius is not None),
                "no proof takes this gap")
        is_root = isinstance(radius, tuple) and radius[0] == "sqrt"
        self.distance = self.of_game("D_sq") if radius is None else self.formulas.value(
            radius[1] if is_root else ("*", radius, radius), self.steps)
        require(not self.distance.has("k"), "its gap's radius has k")

    def read_bound(self) -> None:
        """It is at least decaying rate^K + lasting."""
        self.formulas.rates = []
        bound = self.formulas.read(self.text["bound"])
        rates, self.formulas.rates = self.formulas.rates, None
        self.known.assume_finite(bound)
        self.rate, self.decaying, self.lasting = ONE, ZERO, bound
        if not rates:
            return
        self.rate, is_from_exp = rates[0]
        require(rates.count(rates[0]) == len(rates) and not self.rate.has("rate^K"),
                "its bound has two rates")
        if any(each.has("rate^K") for each in bound.below()) and not is_from_exp:
            self.rate, bound = self.rate**-1, bound.where("rate^K", variable("rate^K")**-1)
        parts = bound.coefficients("rate^K")
        require(len(parts) == 2, "its bound is not linear in rate^K")
        self.lasting, self.decaying = parts
        require(self.known.nonnegative(self.rate) and self.known.nonnegative(self.decaying),
                "its rate, or that rate's factor, may be negative")


# ---- A run on symbols. The origin is x*, or for a gap the point u at which it is taken.

# For each constant c: whether a smaller one is valid too, what it speaks of, and the coefficients
# of <f, e>, |e|^2 and |f|^2 in what is at least 0.
CLASSES: dict[str, tuple[bool, str, str]] = {
    "mu": (True, "F", "1, -c, 0"), "L^2": (False, "F", "0, c, -1"), "ell": (False, "F", "c, 0, -1"),
    "minty": (False, "F", "1, 0, c"), "s_min^2": (True, "F", "0, -c, 1"),
    "mu_min": (True, "sample", "1, -c, 0"), "L_max^2": (False, "sample", "0, c, -1"),
    "ell_mean_square": (False, "mean square", "c, 0, -1"),
    "L_rms^2": (False, "mean square", "0, c, -1"),
    "delta_star": (False, "components", ""), "delta": (False, "noise", "")}
STEP_DRAWS, LATER_DRAW = 100, 200  # the numbers of the first draw of the step, and of a later one


@dataclass
class Vector:
    kind: str
    depends_on: set[int]
    draw: int | None = None  # over which its mean is 0
    point: Sum = field(default_factory=Sum)


class Run:
    def __init__(self, theorem: Theorem, constants: dict[str, Ratio]) -> None:
        self.theorem, self.constants = theorem, constants
        self.basis: list[Vector] = []
        self.made: dict[Any, Sum] = {}
        self.visits: list[tuple[Sum, int | None, Any, Sum]] = []  # a point, draw, line and value
        self.solved: list[tuple[str, Ratio, Sum, Sum]] = []
        self.members: list[tuple[Sum, str, Sum]] = []  # a point, and its slope or its normal
        if theorem.regulariser != "none":
            self.members.append((Sum(), "" if theorem.is_gap else "slope", Sum()))
        is_free = theorem.is_gap and theorem.regulariser == "none"
        self.at_origin = self.new("value") if is_free else Sum()

    def draws_in(self, v: Sum) -> set[int]:
        return {draw for i in v.keys_used() for draw in self.basis[i].depends_on}

    def new(self, kind: str, after: Sum | None = None, draw: int | None = None) -> Sum:
        depends_on = self.draws_in(after or Sum()) | ({draw} if draw is not None else set())
        self.basis.append(Vector(kind, depends_on, None if kind == "reused" else draw,
                                 after or Sum()))
        return Sum({len(self.basis) - 1: ONE})

    def once(self, kind: str, draw: int | None = None) -> Sum:
        if (kind, draw) not in self.made:
            self.made[kind, draw] = self.new(kind, None, draw)
        return self.made[kind, draw]

    def centre(self) -> Sum:
        return Sum() if self.theorem.regulariser == "none" else self.once("centre")

    def visited(self, point: Sum, draw: int | None, line: Any) -> Sum | None:
        return next((value for at, *how, value in self.visits
                     if how == [draw, line] and at.same_as(point)), None)

    def mean_value(self, point: Sum) -> Sum:
        """F at the point, less the centre."""
        if not point.keys_used():
            return self.at_origin
        if (value := self.visited(point, None, None)) is None:
            self.visits.append((point, None, None, value := self.new("value", point)))
        return value

    def sample(self, point: Sum, draw: int, line: Any) -> tuple[Sum, Sum]:
        """F(point, draw) - F(x*, draw) for components, and then F(x*, draw) less the centre."""
        is_noise, is_reused = self.theorem.oracle == "noise", draw in self.draws_in(point)
        require(not (is_noise and is_reused), "a sample is taken at a point that depends on it")
        mean, line = Sum() if is_reused else self.mean_value(point), line if is_noise else None
        if is_noise and not self.theorem.has_noise and not self.constants["delta"]:
            return mean, Sum()
        if (value := self.visited(point, draw, line)) is None:
            value = mean + self.new("reused" if is_reused else "deviation", point, draw)
            self.visits.append((point, draw, line, value))
        has_offset = self.theorem.has_noise and not is_noise
        return value, self.once("offset", draw) if has_offset else Sum()

    def implicit(self, kind: str, v: Sum, step: Ratio) -> Sum:
        theorem = self.theorem
        for *how, argument, point in self.solved:
            if how == [kind, step] and argument.same_as(v):
                return point
        if kind == "resolvent" and step:
            point = v - (self.centre() + (value := self.new("value", v))) * step
            self.visits.append((point, None, None, value))
        elif step and theorem.regulariser != "set":
            point = (v + (self.centre() - (slope := self.new("slope", v))) * step) * (
                step * theorem.formulas.constants.get("mu_R", ZERO) + 1)**-1
            self.members.append((point, "slope", slope))
        elif kind == "resolvent" or any(at.same_as(v) for at, *_ in self.members):
            point = v
        else:
            self.members.append((point := v - (normal := self.new("normal", v)), "normal", normal))
        self.solved.append((kind, step, v, point))
        return point

    def follow(self, block: Block, given: dict[int, Sum], outputs: list[int],
               at: Callable[[Ratio], Ratio], first_draw: int) -> list[Sum]:
        found = dict(given)
        for place in sorted(set(+block.needed(outputs, given)) - given.keys()):
            value = block.values[place]
            v = sum((found[each] * at(c) for each, c in value.operands.items()), Sum())
            if value.kind in ("prox", "resolvent"):
                v = self.implicit(value.kind, v, at(value.step))
            elif value.kind == "F" and (value.draw is None or self.theorem.oracle == "exact"):
                v = self.mean_value(v) + self.centre()
            elif value.draw is not None:
                v = sum(self.sample(v, first_draw + value.draw, place), Sum()) + self.centre()
            found[place] = v
        return [found[place] for place in outputs]

    def facts(self) -> Iterator[tuple[str, Form]]:
        yield from self.facts_of_operator()
        noise = [(ONE, v, v) for v in [self.made.get(("V", None))] if v]
        for i, vector in enumerate(self.basis):
            own, name = Sum({i: ONE}), f"variance(v{i + 1})"
            growth = [(value / self.theorem.batch, vector.point, vector.point)
                      for key, value in self.constants.items() if key in ("delta", "delta_star")]
            if vector.kind == "deviation" and "delta_star" in self.constants:
                yield name, [(ONE * -1, own, own), *growth]
            elif (vector.kind, self.theorem.oracle) in [("offset", "components"),
                                                        ("deviation", "noise")] \
                    and (noise or not self.theorem.has_noise):
                yield name, [(ONE * -1, own, own), *growth, *noise]
        for (a, (u, kind, c)), (b, (w, other, d)) in itertools.permutations(
                enumerate(self.members, 1), 2):
            if kind == "normal":
                yield f"normal({a}, {b})", [(ONE, c, u - w)]
            elif kind and self.theorem.regulariser == "set":
                yield f"convex R({a}, {b})", [(ONE, self.made.get(("centre", None), Sum()), w)]
            elif kind == other == "slope" and a < b:
                yield f"monotone R({a}, {b})", [(ONE, c - d, u - w)]

    def facts_of_operator(self) -> Iterator[tuple[str, Form]]:
        theorem = self.theorem
        origin = "x0" if theorem.is_gap and theorem.regulariser != "none" else "x*"
        for (key, c), (j, (point, draw, _, value)) in itertools.product(
                self.constants.items(), enumerate(self.visits, 1)):
            _, of, weights = CLASSES[key]
            if not weights or draw is not None and (theorem.oracle != "components" or not (
                    of == "sample" and theorem.sampling["kind"] != "importance"
                    or of == "mean square" and draw not in self.draws_in(point))):
                continue
            is_pairwise = key in ("L^2", "L_max^2") or (
                theorem.text["operators"] != "star" and of != "mean square" and key != "s_min^2")
            pairs = [(f"{j}, {origin}" if is_pairwise else f"{j}", point, value - self.at_origin)]
            pairs += [(f"{i}, {j}", point - at, value - its)
                      for i, (at, its_draw, _, its) in enumerate(self.visits[:j - 1], 1)
                      if is_pairwise and its_draw == draw]
            ef, ee, ff = (theorem.formulas.value(parse(w), {"c": c}) for w in weights.split(","))
            for points, e, f in pairs:
                yield f"{key.removesuffix('^2')}({points})", [(ef, f, e), (ee, e, e), (ff, f, f)]


# ---- The induction

@dataclass
class Stage:
    """The state at one step under each outcome of the coins, with any subgradient of R at x."""
    index: Ratio
    branches: list[tuple[Ratio, list[Sum], Sum | None]]


class Part:
    """One of the inequalities that the induction needs: `form` is at least 0."""

    def __init__(self, theorem: Theorem, proof: dict[str, Any], hypothesis: Ratio) -> None:
        self.theorem, self.proof, self.read = theorem, proof, theorem.formulas.read
        self.run, self.known = Run(theorem, self.constants()), Signs(theorem.known)
        self.form: Form = []
        self.x0: Sum | None = None
        for limit in map(self.read, proof["limits"]):
            require(theorem.known.nonnegative(limit), "one of its limits may be negative")
            self.known.assume(limit)
        self.known.assume(hypothesis)

    def constants(self) -> dict[str, Ratio]:
        theorem, values = self.theorem, {key: self.read(c) for key, c in self.proof["constants"]}
        require(theorem.oracle != "noise" or "delta" in values, "it gives delta no value")
        for key, value in values.items():
            own = theorem.formulas.constants.get(key.removesuffix("^2"))
            require(key in CLASSES and own is not None, f"the conjecture does not name {key}")
            is_lower, of, weights = CLASSES[key]
            require(not (theorem.is_gap and (of == "mean square" or key == "s_min^2"))
                    and (weights or of == theorem.oracle), f"{key} does not apply")
            room = (value - (own or ZERO)**(2 if "^" in key else 1)) * (-1 if is_lower else 1)
            require(not value.has("k") and theorem.known.defined(value)
                    and theorem.known.nonnegative(room), f"its value of {key} may be too good")
        return values

    def at(self, index: Ratio) -> Callable[[Ratio], Ratio]:
        def at_index(f: Ratio) -> Ratio:
            require(self.known.defined(f := f.where("k", index)), "a formula may divide by 0")
            return f
        return at_index

    def first_stage(self) -> Stage:
        x0 = self.x0 = self.run.new("state")
        self.run.members += [(x0, "", Sum())] if self.theorem.regulariser == "set" else []
        at = self.at(ZERO)
        return Stage(ZERO, [
            (at(own.chance), self.run.follow(own, {0: x0}, own.outputs, at, 0), None)
            for own in self.theorem.start])

    def outputs(self, block: Block) -> list[int]:
        """The state, and the argument of any prox that gives x and so shows a subgradient."""
        last = block.values[block.outputs[0]]
        shows = last.kind == "prox" and (last.step or self.theorem.regulariser == "set") and all(
            each.values[each.outputs[0]].step == last.step for each in self.theorem.step)
        return block.outputs + (list(last.operands) if shows else [])

    def one_step(self, block: Block, given: dict[int, Sum], index: Ratio,
                 first_draw: int) -> tuple[list[Sum], Sum | None]:
        state = self.run.follow(block, given, self.outputs(block), self.at(index), first_draw)
        if len(state) == len(block.outputs):
            return state, None
        length = self.at(index)(block.values[block.outputs[0]].step or self.theorem.steps["gamma"])
        require(self.known.positive(length), "the step of a projection may be 0")
        return state[:-1], (state[-1] - state[0]) * length**-1 if self.proof["history"] else None

    def after_a_step(self, stage: Stage) -> Stage:
        return Stage(stage.index + 1, [
            (chance * self.at(stage.index)(block.chance),
             *self.one_step(block, dict(enumerate(state)), stage.index, STEP_DRAWS))
            for chance, state, _ in stage.branches for block in self.theorem.step])

    def any_stage(self, index: Ratio) -> Stage:
        theorem, block = self.theorem, self.theorem.step[0]
        if not self.proof["history"]:
            state = [self.run.new("state") for _ in theorem.state]
            self.run.members += [(state[0], "", Sum())] if theorem.is_member[0] else []
            return Stage(index, [(ONE, state, None)])
        # The end of the step before, from values of which nothing is known.
        outputs = self.outputs(block)
        live = sorted(+block.needed(outputs))
        require(all(each.outputs == block.outputs and len(each.values) == len(block.values)
                    for each in theorem.step), "the lines of its step change with a coin")
        varies = {p for p in live for each in theorem.step if each.values[p] != block.values[p]}
        calls = [p for p in live if block.values[p].kind not in ("input", "sum")]
        require(0 < self.proof["history"] <= len(calls), "a step does not have so many calls")
        cut = calls[-self.proof["history"]]
        shared = {block.values[p].draw for p in calls if p < cut} \
            & {block.values[p].draw for p in calls if p >= cut}
        require(max(varies, default=0) < cut and (shared <= {None} or theorem.oracle == "exact"),
                "the end of a step has a coin, or shares a draw with the rest")
        unknown = {p for p in live if p < cut and (block.values[p].kind != "sum" or p in varies)}
        for place in (p for p in live if p < cut):
            readers = block.needed(outputs, unknown)
            if any(each in unknown and readers[each] == 1 for each in block.values[place].operands):
                unknown.add(place)
        readers = block.needed(outputs, unknown)
        given = {p: self.run.new("state") for p in sorted(unknown) if readers[p]}
        return Stage(index, [(ONE, *self.one_step(block, given, index - 1, 0))])

    def add(self, weight: Ratio, quantity: tuple[Block, Sum], stage: Stage) -> None:
        (block, weights), theorem, run = quantity, self.theorem, self.run
        is_quantity, at = quantity is theorem.quantity, self.at(stage.index)
        for chance, state, subgradient in stage.branches:
            found = dict(zip(block.outputs, run.follow(block, dict(enumerate([*state, Sum()])),
                                                       block.outputs, at, LATER_DRAW)))
            for (kind, first, second, _), own in weights.items():
                u, v = found[first], found[second]
                if kind == "gap":
                    require(is_quantity, "a potential has a gap")
                    u = run.mean_value(Sum()) + run.centre()
                elif kind == "residual":
                    slope = subgradient if first == 0 else None
                    require(theorem.regulariser == "none" or slope is not None
                            or (is_quantity and theorem.regulariser == "set"
                                and first < len(state) and theorem.is_member[first]),
                            "no subgradient is known at the point of a residual")
                    u = v = run.mean_value(v) + run.centre() + (slope or Sum())
                self.form.append((weight * chance * at(own), u, v))

    def add_potential(self, weight: Ratio, stage: Stage) -> None:
        theorem = self.theorem
        for term, text in self.proof["potential"]:
            own = weight * self.at(stage.index)(self.read(text))
            if not term.startswith("spread("):
                block, _ = quantity = theorem.quantity_of(term)
                block.require_positive_steps()
                require(all(each.kind != "resolvent" for each in block.values),
                        "a potential has a resolvent, which need not exist")
                self.add(own, quantity, stage)
                continue
            slots = [slot for slot, name in enumerate(theorem.state) if term == f"spread({name})"]
            require(slots and theorem.shifts[slots[0]] and theorem.oracle == "components",
                    f"{term} needs components, and a point in memory")
            for chance, state, _ in stage.branches:
                is_used = STEP_DRAWS in self.run.draws_in(state[slots[0]])
                v, _ = self.run.sample(state[slots[0]], LATER_DRAW if is_used else STEP_DRAWS, None)
                self.form.append((own * chance, v, v))

    def check(self, name: str, number: Ratio) -> None:
        """That `form` plus the number is at least 0."""
        theorem, run, known = self.theorem, self.run, self.known
        roots, facts = [], {}
        if (sigma2 := theorem.formulas.constants.get("sigma2", ZERO)).powers:
            rest = number.where("sigma2", ZERO)
            roots.append(((number - rest) / sigma2 * theorem.batch,
                          run.once("V" if theorem.has_noise else "sigma")))
            number = rest
        if number:
            whole = self.x0 if self.x0 and not theorem.is_gap else run.new("distance")
            roots.append((number / theorem.distance, whole))
            if self.x0 and theorem.is_gap:
                facts["distance"] = [(ONE, whole, whole), (ONE * -1, self.x0, self.x0)]
        require(all(known.defined(weight) for weight, _ in roots),
                "its bound is not a multiple of the squared distance plus one of sigma2")
        form, facts = self.form + [(weight, v, v) for weight, v in roots], facts | dict(run.facts())
        require(name in self.proof["parts"], f'it lacks its part "{name}"')
        for fact, text in self.proof["parts"][name]["multipliers"]:
            require(fact in facts, f'in "{name}", {fact} is not an inequality of the run')
            require(known.nonnegative(self.read(text)), f'in "{name}", {text} may be negative')
            form += scaled(self.read(text) * -1, facts[fact])
        for square in self.proof["parts"][name]["squares"]:
            weight = self.read(square["weight"])
            v = Sum(enumerate(map(self.read, square["vector"])))
            require(known.nonnegative(weight), f'in "{name}", {square["weight"]} may be negative')
            require(len(v) == len(run.basis) and all(map(known.defined, v.values())),
                    f'in "{name}", a square needs {len(run.basis)} finite coefficients')
            form.append((weight * -1, v, v))
        for pair, entry in entries(form).items():
            require(not entry or any(
                run.basis[i].draw is not None and run.basis[i].draw not in run.basis[j].depends_on
                for i, j in (pair, pair[::-1])), f'in "{name}", the two sides differ')


def check_induction(theorem: Theorem, proof: dict[str, Any]) -> None:
    """E V_k <= rate^k initial + added(k). For a mean, the left has factor times the sum so far."""
    factor, initial, added = (theorem.formulas.read(proof[key])
                              for key in ("factor", "initial", "added"))
    k, last, rate = variable("k"), variable("K"), theorem.rate
    is_mean, first = proof["through"] == "mean", Ratio(proof["history"] != 0)
    require(proof["through"] in ("last", "mean")
            and theorem.text.get("over", "last") in ("min", proof["through"])
            and not (is_mean and (theorem.decaying or theorem.is_gap)),
            "it is about another statistic")
    require(not initial.has("k") and not factor.has("k"), "its factor or initial value has k")

    part = Part(theorem, proof, ZERO)
    stage = part.first_stage()
    if first and is_mean:
        part.add(factor * -1, theorem.quantity, stage)
    part.add_potential(ONE * -1, part.after_a_step(stage) if first else stage)
    part.check("start", (rate if first else ONE) * part.at(ZERO)(initial) + part.at(first)(added))

    part = Part(theorem, proof, k - first)
    part.add_potential(rate, stage := part.any_stage(k))
    if is_mean:
        part.add(factor * -1, theorem.quantity, stage)
    part.add_potential(ONE * -1, part.after_a_step(stage))
    part.check("step", part.at(k + 1)(added) - rate * part.at(k)(added))

    index = last + int(is_mean)
    part = Part(theorem, proof, index - first)
    require(part.known.positive(factor), "its factor may not be positive")
    require(not theorem.decaying or initial == factor * theorem.decaying,
            "its initial value is not the factor times the bound's first term")
    part.add_potential(ONE, stage := part.any_stage(index))
    if not is_mean:
        part.add(factor * -1, theorem.quantity, stage)
    part.check("end", factor * (index if is_mean else ONE) * theorem.lasting
               - part.at(index)(added) - (ZERO if theorem.decaying else initial))

    if first and not is_mean and not theorem.known.positive(last):
        part = Part(theorem, proof, last * -1)
        part.add(ONE * -1, theorem.quantity, part.first_stage())
        part.check("zero", (theorem.decaying + theorem.lasting).where("K", ZERO))


def check_theorem(certificate: dict[str, Any]) -> bool:
    text = certificate["theorem"]
    if not isinstance(text["method"], dict) or "noise" not in text:
        raise ValueError("its method and its noise must be written out, as `segcheck prove` does")
    if text.get("format", 1) != 1 or text["method"].get("format", 1) != 1:
        raise ValueError("it is not in format 1")
    each = alternatives(parse(text.get("assume", "1")))
    require(len(each) == len(certificate["proofs"]), 'it needs a proof for each part of "assume"')
    for conditions, proof in zip(each, certificate["proofs"]):
        check_induction(Theorem(text, conditions), proof)
    return True


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("an object has a key twice")
    return dict(pairs)


def statement_of(theorem: dict[str, Any]) -> str:
    """With every key that bears on its truth."""
    def settings(keys: dict[str, Any], *left_out: str) -> dict[str, Any]:
        return {key: each for key, each in keys.items() if key not in ("format", "note", *left_out)}

    text = "{quantity}, over {over}, is at most {bound} if {assume}".format_map(
        {"over": "last", "assume": "1"} | theorem)
    rest = settings(theorem, "quantity", "over", "bound", "assume", "potential")
    return f"{text}, with {json.dumps(rest | {'method': settings(theorem['method'])})}"


def verdict(path: str) -> tuple[int, str]:
    WRITTEN.clear()
    WORK.clear()
    try:
        with open(path, encoding="utf-8-sig") as file:
            certificate = json.load(file, parse_float=str, object_pairs_hook=without_repeats)
        checks = [check for key, check in (("boxes", check_region), ("theorem", check_theorem),
                                           ("parameters", check_point)) if key in certificate]
        if len(checks) != 1 or certificate.get("format", 1) != 1:
            return 2, "it is not a certificate of the paper's lemmas or of `prove`, in format 1"
        if not checks[0](certificate):
            return 3, f"valid, but it proves less than {certificate['claim']}"
        if checks[0] is check_theorem:
            return 0, f"proved: {statement_of(certificate['theorem'])}"
        where = "" if checks[0] is check_region else f" at {json.dumps(certificate['parameters'])}"
        return 0, f"proved: {certificate['claim']}{where}"
    except Rejected as error:
        return 1, f"rejected: {error}"
    except KeyError as error:
        return 2, f"cannot be read: it lacks {error}"
    except (TypeError, AttributeError, LookupError) as error:
        return 2, f"cannot be read: a value is not of the kind that its key takes ({error})"
    except (OSError, ValueError, ArithmeticError, RecursionError) as error:
        return 2, f"cannot be read: {error}"


def main(paths: list[str]) -> int:
    if not paths or paths[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if paths else 2
    statuses = []
    for path in paths:
        status, text = verdict(path)
        print("".join(c if c.isprintable() else "?" for c in f"{path}: {text}"))
        statuses.append(status)
    return max(statuses, key=[0, 3, 1, 2].index)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
