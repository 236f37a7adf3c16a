"""The commands that check a result: its schedule against the rules, and its bound against a proof."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import ncd_hybrid

from .._checking.proofs.check import LevelRows, check_proof
from .._checking.proofs.claims import claimed_bound
from .._checking.proofs.dates import DateRules
from .._checking.proofs.refusal import RefusalError, Steps
from .._clinic.care.ledger import Ledger
from .._clinic.exports.figures import scheduled
from .._formats.files import check_writable, make_folder, write_atomically
from .._formats.json.proofs import MOST_BYTES, proof_text, read_proof
from .._model.errors import Error, InputError
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.proof import Proof
from .._model.result import Result
from .._solver.proofs.vipr import vipr_text
from .._solver.settings.settings import check_time_limit
from .._solver.workers.deadline import Deadline
from .files import read_both
from .terminal import InstanceFile, ResultFile, say, spare

_CHECKING_SHARE = 0.08
"""The share of `certify`'s time limit that is kept back to check and write the proof."""


def verify(
    instance: InstanceFile,
    result: ResultFile,
    proof: Annotated[Path | None, Option(metavar="FILE", help="Check its bound too, with what certify wrote.")] = None,
) -> None:
    """Check a schedule, and list every rule that it breaks."""
    clinic, schedule = _read_valid(instance, result)
    say([f"Valid: {scheduled(Ledger(clinic, schedule).accounts)} scheduled."])
    if proof:
        claim, own = _Claim(clinic, schedule, result), read_proof(proof)
        if own.objective != schedule.objective:
            raise Error(
                f"{proof}: it is for the objective '{own.objective}', and the result for '{schedule.objective}'"
            )
        try:
            check_proof(DateRules(clinic), own, Steps())
        except RefusalError as refusal:
            raise Error(f"{proof}: the proof is refused: {refusal}") from None
        say(claim.verdict(own))
        raise Exit(0 if claim.is_met_by(own) else 1)


def certify(
    instance: InstanceFile,
    result: ResultFile,
    output: Annotated[Path, Option("--output", "-o", metavar="PROOF", help="The file to write.")],
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Stop after this long; inf for never.")] = 60,
    vipr: Annotated[Path | None, Option(metavar="FOLDER", help="Also write each level's arithmetic as VIPR.")] = None,
) -> None:
    """Write a proof of a result's bound, which verify --proof checks without any solver.

    It fails if the proof falls short of that bound. At the time limit or on Ctrl-C, it writes what it has proved.
    """
    from .._solver.proofs.certify import attempt_proof

    check_time_limit(time_limit)
    deadline = Deadline.after(time_limit).share(1 - _CHECKING_SHARE)
    spare([instance, result], [output])
    check_writable(output)
    if vipr:
        make_folder(vipr)
    clinic, schedule = _read_valid(instance, result)
    claim = _Claim(clinic, schedule, result)
    with deadline.interrupt.catching_signals():
        proof, cause = attempt_proof(clinic, str(schedule.objective), claim.bound, deadline)
    checked = _write_checked(clinic, proof, output)
    if vipr:
        for number, (level, rows) in enumerate(zip(proof.levels, checked, strict=True), 1):
            write_atomically(vipr / f"level-{number}.vipr", vipr_text(level, rows))
    say([*claim.verdict(proof), *([f"It got no further, because {cause}."] if cause else [])])
    say([f"Wrote {output}" + (f", and {counted(len(checked), 'VIPR file')} in {vipr}." if vipr else ".")])
    raise Exit(0 if claim.is_met_by(proof) else 1)


def _read_valid(instance: Path, result: Path) -> tuple[Instance, Result]:
    clinic, schedule = read_both(instance, result)
    if broken := ncd_hybrid.verify(clinic, schedule):
        say([*broken, f"Invalid: {counted(len(broken), 'fault')}."])
        raise Exit(1)
    return clinic, schedule


def _write_checked(instance: Instance, proof: Proof, path: Path) -> list[LevelRows]:
    """Check a proof and then write it, so that none leaves that `verify` would refuse."""
    if len(text := proof_text(proof).encode()) > MOST_BYTES:
        raise Error(f"the proof that was found is larger than the limit of {MOST_BYTES >> 20} MiB")
    try:
        checked = check_proof(DateRules(instance), proof, Steps())
    except RefusalError as refusal:
        raise Error(f"the checker refuses the proof that was found: {refusal}") from None
    write_atomically(path, text)
    return checked


class _Claim:
    """What a result says of its bound, and how a checked proof compares with that."""

    def __init__(self, instance: Instance, result: Result, path: Path) -> None:
        self._result, dates = result, DateRules(instance)
        try:
            self.bound = claimed_bound(dates, result)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self._has_follow_ups = bool(dates.follow_ups)

    def is_met_by(self, proof: Proof) -> bool:
        return proof.bound >= self.bound

    def verdict(self, proof: Proof) -> Iterator[str]:
        yield f"Proved: {self._words(proof.bound)}."
        if not self.is_met_by(proof):
            yield f"Not proved: that {self._words(self.bound)}, as the result claims."
        elif self._result.bound == self._result.cost:
            yield "So this schedule is optimal."
        else:
            yield f"That is the result's bound. Its schedule costs {list(self._result.cost or ())}."

    def _words(self, bound: tuple[int, ...]) -> str:
        if not self._has_follow_ups:
            return f"no schedule costs less than {list(bound)}"
        unmet, *cost = bound
        if unmet:
            return (
                f"at least {counted(unmet, 'follow-up')} must stay unmet, and with no more the cost is at least {cost}"
            )
        return f"no schedule that meets every follow-up costs less than {cost}"
