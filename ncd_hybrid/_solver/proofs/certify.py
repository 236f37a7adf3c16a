"""Finding a proof of as much of a result's bound as there is time for."""

from typing import NamedTuple

from ..._checking.proofs.dates import DateRules
from ..._checking.proofs.rows import cost_terms
from ..._model.instance import Instance
from ..._model.proof import Closed, Proof, Refutation
from ..workers.deadline import Deadline
from .closing import close_days
from .cores import Cores
from .levels import LevelProver
from .trials import StuckError, Trials


class FoundProof(NamedTuple):
    """A proof as it was found. `cause` says why it falls short of the bound that was wanted, if it does."""

    proof: Proof
    cause: str | None


def attempt_proof(instance: Instance, objective: str, wanted: tuple[int, ...], deadline: Deadline) -> FoundProof:
    """Try to prove the `wanted` bound, level by level. The proof has yet to be checked.

    Once a level falls short, those after it get only the bound that counting gives.
    """
    dates = DateRules(instance)
    costs = cost_terms(dates, objective)
    trials, cause = Trials(dates, deadline), None
    closed: list[Closed] = []
    try:
        for days in close_days(dates, trials):
            closed.append(days)
    except StuckError as error:
        cause = str(error)
    cores = Cores(trials)
    bound: tuple[int, ...] = ()
    levels: list[Refutation] = []
    for most in wanted:
        prover = LevelProver(trials, cores, costs, (*bound, most))
        try:
            if not cause:
                prover.prove()
        except StuckError as error:
            cause = str(error)
        bound = (*bound, prover.reached)
        levels.append(prover.level)
    proof = Proof(objective, bound, dates.keys, tuple(closed), tuple(levels))
    return FoundProof(proof, cause if bound < wanted else None)
