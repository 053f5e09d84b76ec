"""Buchberger's algorithm in integers, within a budget of work. SymPy's own cannot be stopped.

A monomial is one integer, chosen so that adding multiplies and comparing gives the graded reverse
lexicographic order. A polynomial is a dict from monomials to integer coefficients.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, lcm

from sympy import QQ
from sympy.polys.rings import PolyElement, PolyRing

from helpers._engine.roots.polynomials import Budget, NoExactMethod

Packed = dict[int, int]
_WIDTH = 12  # bits for each exponent; the top one stays clear, to catch a borrow
_MOST_SOLUTIONS = 200


class Ideal:
    """The equations that follow from some polynomials, held as a reduced Groebner basis."""

    def __init__(self, polynomials: Sequence[PolyElement], ring: PolyRing, budget: Budget) -> None:
        self.ring, self.budget = ring, budget
        self._shift = _WIDTH * ring.ngens
        self._borrows = sum(1 << (_WIDTH * (k + 1) - 1) for k in range(ring.ngens))
        self._basis: dict[int, Packed] = {}  # by leading monomial
        self._complete([self.pack(p) for p in polynomials if p])

    def pack(self, polynomial: PolyElement) -> Packed:
        """Return a multiple of the polynomial, with integer coefficients."""
        scale = lcm(*(int(c.denominator) for c in polynomial.values()))
        return {
            self._monomial(m): int(c.numerator) * (scale // int(c.denominator)) for m, c in polynomial.items()
        }

    def basis(self) -> list[PolyElement]:
        """Return the basis, lowest degree first."""
        ordered = (self._basis[lead] for lead in sorted(self._basis))
        return [self.ring.from_dict({self._powers(m): QQ(c) for m, c in p.items()}) for p in ordered]

    def is_finite(self) -> bool:
        """Say whether there are finitely many complex solutions."""
        leads = [self._powers(lead) for lead in self._basis]
        return all(any(p[k] == sum(p) for p in leads) for k in range(self.ring.ngens))

    def standard_monomials(self) -> list[int]:
        """Return the monomials that cannot be reduced: one for each complex solution, with multiplicity."""
        steps = [max(self.pack(x)) for x in self.ring.gens]
        found: list[int] = []
        level = {0}
        while level := {m for m in level if self._divisor(m) is None}:
            found += sorted(level)
            if len(found) > _MOST_SOLUTIONS:
                raise NoExactMethod
            level = {m + step for m in level for step in steps}
        return found

    def remainder(self, polynomial: Packed) -> tuple[Packed, int]:
        """Return the remainder on division by the basis, as a numerator and a denominator."""
        todo, done, scale = dict(polynomial), dict[int, int](), 1
        while todo:
            monomial = max(todo)
            lead = self._divisor(monomial)
            self.budget.spend(len(self._basis) + len(todo) // 4)
            if lead is None:
                done[monomial] = todo.pop(monomial)
                continue
            divisor = self._basis[lead]
            common = gcd(todo[monomial], divisor[lead])
            keep, take = abs(divisor[lead]) // common, todo[monomial] // common
            if keep != 1:
                self.budget.spend(len(todo) + len(done), keep.bit_length(), todo[monomial].bit_length())
                todo = {m: c * keep for m, c in todo.items()}
                done = {m: c * keep for m, c in done.items()}
                scale *= keep
            self._subtract(todo, take, monomial - lead, divisor)
        common = gcd(scale, *done.values())
        return {m: c // common for m, c in done.items()}, scale // common

    def _subtract(self, target: Packed, coefficient: int, monomial: int, polynomial: Packed) -> None:
        bits = max(map(int.bit_length, polynomial.values()))
        self.budget.spend(2 * len(polynomial) + 20, coefficient.bit_length(), bits)
        for m, c in polynomial.items():
            if value := target.get(m + monomial, 0) - coefficient * c:
                target[m + monomial] = value
            else:
                del target[m + monomial]

    def _complete(self, waiting: list[Packed]) -> None:
        """Reduce the lowest polynomial or pair that waits, until none does."""
        pairs: set[tuple[int, int, int]] = set()
        while (waiting or pairs) and 0 not in self._basis:
            waiting.sort(key=max, reverse=True)
            if waiting:
                candidate = waiting.pop()
            else:
                pairs.remove(pair := min(pairs))
                candidate = self._s_polynomial(*pair)
            if new := self.remainder(candidate)[0]:
                lead = max(new)
                stale = [old for old in self._basis if self._divides(lead, old)]
                waiting += [self._basis.pop(old) for old in stale]
                pairs = {pair for pair in pairs if pair[1] in self._basis and pair[2] in self._basis}
                pairs |= {(self._lcm(lead, old), old, lead) for old in self._basis}
                self._insert(lead, new)

    def _insert(self, lead: int, polynomial: Packed) -> None:
        """Add to the basis and reduce the rest by it, which keeps their coefficients short."""
        self._basis[lead] = self._primitive(polynomial)
        for old, other in list(self._basis.items()):
            self.budget.spend(len(other))
            if old > lead and any(self._divides(lead, m) for m in other):
                tail, scale = self.remainder({m: c for m, c in other.items() if m != old})
                self._basis[old] = self._primitive({old: other[old] * scale, **tail})

    def _s_polynomial(self, multiple: int, first: int, second: int) -> Packed:
        """Cancel two leading terms, unless one of Buchberger's criteria shows that nothing new results."""
        self.budget.spend(10 * len(self._basis))
        if multiple == first + second or any(
            self._divides(third, multiple)
            and multiple not in (self._lcm(first, third), self._lcm(second, third))
            for third in self._basis
        ):
            return {}
        f, g, result = self._basis[first], self._basis[second], dict[int, int]()
        common = gcd(f[first], g[second])
        self._subtract(result, -g[second] // common, multiple - first, f)
        self._subtract(result, f[first] // common, multiple - second, g)
        return result

    def _primitive(self, polynomial: Packed) -> Packed:
        lead = polynomial[max(polynomial)]
        self.budget.spend(2 * len(polynomial), lead.bit_length(), lead.bit_length())
        common = gcd(*polynomial.values()) * (1 if lead > 0 else -1)
        return {m: c // common for m, c in polynomial.items()}

    def _monomial(self, powers: Sequence[int]) -> int:
        if sum(powers) >> (_WIDTH - 2):
            raise NoExactMethod
        return (sum(powers) << self._shift) - sum(power << (_WIDTH * k) for k, power in enumerate(powers))

    def _powers(self, monomial: int) -> tuple[int, ...]:
        return tuple((-monomial >> (_WIDTH * k)) % (1 << _WIDTH) for k in range(self.ring.ngens))

    def _lcm(self, first: int, second: int) -> int:
        self.budget.spend(5 * self.ring.ngens)
        return self._monomial(list(map(max, self._powers(first), self._powers(second))))

    def _divides(self, first: int, second: int) -> bool:
        return not (first - second) & self._borrows

    def _divisor(self, monomial: int) -> int | None:
        return next((lead for lead in self._basis if not (lead - monomial) & self._borrows), None)
