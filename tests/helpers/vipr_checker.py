"""A checker of VIPR 1.0 certificates of infeasibility, for programs whose variables are all whole numbers."""

from collections import Counter
from typing import NamedTuple

SIGNS = {"L": -1, "E": 0, "G": 1}


class Constraint(NamedTuple):
    terms: dict
    sign: int
    side: int
    assumptions: frozenset = frozenset()

    @property
    def absurd(self):
        return not self.terms and (self.sign * self.side > 0 if self.sign else self.side != 0)

    def implies(self, other):
        alike = self.terms == other.terms and self.sign in (0, other.sign) and other.sign
        return self.absurd or (alike and other.sign * self.side >= other.sign * other.side)


def check_vipr(text):
    words = iter(text.split())

    def expect(*wanted):
        assert tuple(next(words) for _ in wanted) == wanted

    def number():
        return int(next(words))

    def vector():
        return {number(): number() for _ in range(number())}

    def constraint():
        _, sign, side = next(words), SIGNS[next(words)], number()
        terms = vector()
        assert all(0 <= column < count and factor for column, factor in terms.items())
        return Constraint(terms, sign, side)

    expect("VER", "1.0", "VAR")
    count = number()
    assert len({next(words) for _ in range(count)}) == count
    expect("INT", str(count), *map(str, range(count)), "OBJ", "min", "0", "CON")
    given, bounds = number(), number()
    known = [constraint() for _ in range(given)]
    assert all(len(each.terms) == 1 for each in known[:bounds])
    expect("RTP", "infeas", "SOL", "0", "DER")
    for _ in range(number()):
        new = constraint()
        expect("{")
        rule = next(words)
        if rule == "asm":
            assumptions = {len(known)}
        elif rule == "lin":
            assumptions = _combined(new, [(known[index], times) for index, times in vector().items()])
        else:
            assert rule == "uns"
            assumptions = _unsplit(new, known, *(number() for _ in range(4)))
        expect("}", "-1")
        known.append(new._replace(assumptions=frozenset(assumptions)))
    assert known[-1].absurd and not known[-1].assumptions and next(words, None) is None


def _combined(new, parts):
    (sign,) = {(times * each.sign > 0) - (times * each.sign < 0) for each, times in parts} - {0} or {0}
    terms = Counter()
    for each, times in parts:
        terms.update({column: times * factor for column, factor in each.terms.items()})
    side = sum(times * each.side for each, times in parts)
    assert Constraint({column: factor for column, factor in terms.items() if factor}, sign, side).implies(new)
    return set().union(*(each.assumptions for each, _ in parts))


def _unsplit(new, known, first, down, second, up):
    assert known[first].implies(new) and known[second].implies(new)
    assert (known[down].sign, known[up].sign) == (-1, 1)
    assert known[down].terms == known[up].terms and known[down].side + 1 == known[up].side
    return (known[first].assumptions - {down}) | (known[second].assumptions - {up})
