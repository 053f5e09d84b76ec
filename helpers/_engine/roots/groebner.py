"""Groebner bases by Buchberger's algorithm, in FLINT's arithmetic and within a budget of work.

A Groebner basis has the same solutions as the equations that it came from, and division by it leaves a
unique remainder. See Cox, Little and O'Shea, "Ideals, Varieties, and Algorithms", chapter 2.

FLINT's own `buchberger_naive` limits the size of the basis and not the work. No limits both admit
sparse equations and stop dense ones in time. So the loop is here, and FLINT takes each step.
"""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from helpers._engine.roots.budget import STEP, Budget, NoExactMethod
from helpers._engine.roots.polynomials import Polynomial, divide, require_short_quotient

Monomial = tuple[int, ...]  # the power of each unknown
Basis = dict[Monomial, fmpz_mpoly]  # polynomials with integer coefficients, by their leading monomials

_MOST_SOLUTIONS = 200  # the size of the matrices that follow


def groebner_basis(polynomials: Sequence[Polynomial], budget: Budget) -> list[Polynomial]:
    """Return the reduced basis, lowest degree first, or raise NoExactMethod."""
    ring = polynomials[0].context()
    basis = _buchberger([_in_integers(p) for p in polynomials if p], budget)
    return [Polynomial(basis[lead], ring) for lead in sorted(basis, key=_order)]


def remainder(polynomial: Polynomial, basis: Sequence[Polynomial], budget: Budget) -> Polynomial:
    """Divide by the basis until nothing changes. The result has the same value at every solution."""
    while True:
        before = polynomial
        for divisor in basis:
            _, polynomial = divide(polynomial, divisor, budget)
        if polynomial == before:
            return polynomial


def is_finite(basis: Sequence[Polynomial]) -> bool:
    """Say whether there are finitely many complex solutions: a power of each unknown alone must lead."""
    size = basis[0].context().nvars()
    bounded = set()
    for lead in map(_lead, basis):
        bounded |= {k for k in range(size) if lead[k] == sum(lead)}
    return len(bounded) == size


def standard_monomials(basis: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the monomials that remainders are made of: one for each complex solution, with multiplicity."""
    ring = basis[0].context()
    leads = [ring.term(exp_vec=_lead(p)) for p in basis]
    found: list[Polynomial] = []
    waiting = [ring.constant(1)]
    while waiting:
        monomial = waiting.pop(0)
        if monomial in found or any(monomial % lead == 0 for lead in leads):
            continue
        if len(found) == _MOST_SOLUTIONS:
            raise NoExactMethod
        found.append(monomial)
        waiting += [monomial * unknown for unknown in ring.gens()]
    return found


def _buchberger(waiting: list[fmpz_mpoly], budget: Budget) -> Basis:
    """Combine pairs so that their leading terms cancel, and add each remainder, until no pair leaves one."""
    basis: Basis = {}
    pairs: list[tuple[Monomial, Monomial, Monomial]] = []  # two leading monomials, after their lcm
    while waiting or pairs:
        if waiting:
            waiting.sort(key=lambda p: _order(_lead(p)))
            candidate = waiting.pop(0)
        else:
            multiple, first, second = pairs.pop(0)
            if not _is_needed(multiple, first, second, basis, budget):
                continue
            candidate = basis[first].spoly(basis[second])  # type: ignore[attr-defined]
        new = _reduced(candidate, list(basis.values()), budget)
        if not new:
            continue
        lead = _lead(new)
        for old in list(basis):
            if _divides(lead, old):
                waiting.append(basis.pop(old))
            else:
                pairs.append((_lcm(old, lead), old, lead))
        budget.spend(STEP * len(pairs))
        pairs.sort(key=lambda pair: _order(pair[0]))
        basis[lead] = new
        _reduce_others(basis, lead, budget)
    return basis


def _is_needed(multiple: Monomial, first: Monomial, second: Monomial, basis: Basis, budget: Budget) -> bool:
    """Say whether a pair can give anything new, by Buchberger's two criteria."""
    if first not in basis or second not in basis:
        return False
    if sum(multiple) == sum(first) + sum(second):  # they share no unknown
        return False
    budget.spend(STEP * len(basis))
    for third in basis:
        if _divides(third, multiple) and multiple not in (_lcm(first, third), _lcm(second, third)):
            return False  # it follows from the two lower pairs with this third
    return True


def _reduce_others(basis: Basis, newest: Monomial, budget: Budget) -> None:
    """Reduce the members that the newest can change, which keeps their coefficients short."""
    for lead, member in basis.items():
        budget.spend(STEP * len(member))
        if lead != newest and any(_divides(newest, powers) for powers in member.monoms()):
            others = [basis[other] for other in basis if other != lead]
            basis[lead] = _reduced(member, others, budget)


def _reduced(polynomial: fmpz_mpoly, divisors: list[fmpz_mpoly], budget: Budget) -> fmpz_mpoly:
    """Return a multiple of the remainder, which FLINT finds much faster than the remainder itself."""
    if not polynomial or not divisors:
        return polynomial
    for divisor in divisors:
        require_short_quotient(polynomial, divisor)
    longest = max(map(len, divisors))
    bits = max(map(fmpz.bit_length, polynomial.coeffs()))
    budget.spend(STEP * len(divisors))
    budget.spend(4 * len(polynomial) * longest, bits)
    vector = fmpz_mpoly_vec(divisors, polynomial.context())
    return polynomial.reduction_primitive_part(vector)  # type: ignore[attr-defined]


def _in_integers(polynomial: Polynomial) -> fmpz_mpoly:
    integers = fmpz_mpoly_ctx.from_context(polynomial.context())
    whole = polynomial / reduce(fmpq.gcd, polynomial.coeffs())
    return integers.from_dict({powers: c.numerator for powers, c in whole.terms()})


def _lead(polynomial: Polynomial | fmpz_mpoly) -> Monomial:
    return tuple(map(int, polynomial.monomial(0)))


def _order(monomial: Monomial) -> tuple[int, list[int]]:
    """The ring's order: by degree, and then against the powers of the last unknowns."""
    return sum(monomial), [-power for power in reversed(monomial)]


def _divides(first: Monomial, second: Monomial) -> bool:
    return _lcm(first, second) == second


def _lcm(first: Monomial, second: Monomial) -> Monomial:
    return tuple(map(max, first, second))
