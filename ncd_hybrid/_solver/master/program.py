"""The master and its cuts as one file that clingo solves by itself."""

from collections.abc import Sequence
from itertools import chain

from ..problem.capacity import Capacity
from ..problem.cut_words import in_words
from ..problem.cuts import Cut
from ..problem.encodings import comment, standalone
from ..problem.names import Names
from ..problem.price_cuts import PriceCut
from .facts import cut_facts, master_parts, price_facts
from .user_rules import UserRules, packet_name_facts


def master_program(
    capacity: Capacity, rules: UserRules | None, names: Names, cuts: Sequence[Cut], price_cuts: Sequence[PriceCut]
) -> str:
    parts = master_parts(capacity.problem, capacity, rules)
    lines = [*chain(*parts.values()), *(() if rules else packet_name_facts(names.instance))]
    if rules:
        lines += ["", comment(f"The rules of {rules.path.name}."), *map(str, rules.statements())]
    for number, (cut, facts) in enumerate(zip(cuts, cut_facts(1, cuts), strict=True), 1):
        lines += ["", comment(f"Cut {number}. {in_words(cut, names)}"), " ".join(dict.fromkeys(facts))]
    return standalone([*parts, "cuts", "shown"], [*lines, *price_facts(1, price_cuts)])
