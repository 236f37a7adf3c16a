"""The numbers that trade time against quality. None of them bears on what is valid or proved.

They were tuned on generated clinics and on the public instances. A size counts (packet, day) choices, and an effort is
CP-SAT's deterministic time, about a second each. The kernel's own numbers are in `_kernel/parameters.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class StageTuning:
    """How the time limit is shared out. A stage also has whatever the stages before it leave."""

    finishing_seconds: float = 1e-4
    """For each packet, kept back for checking and writing the result."""
    promises_share: float = 0.08
    """Kept back in a replan, to restore promised times."""
    buying_share: float = 0.05
    """Kept back to leave out what can wait rather than what must be bought, unless comfort does that."""
    comfort_share: float = 0.4
    """The most that is kept back for comfort, if its moves are expected to take that long."""
    least_comfort_share: float = 0.15
    last_grace_seconds: float = 1.0
    """How far past the limit the promises, or the cause of an infeasibility, may run."""


@dataclass(frozen=True)
class SizeTuning:
    """The sizes past which a step is left out."""

    large: int = 20_000
    """Solvers seldom get further than the guide and the search. A clinic's rules count each choice `ruled` times."""
    ruled: int = 3
    grounded: int = 60_000
    """Grounding takes seconds, so clingo only judges. Rows on time windows count each choice `windowed` times."""
    windowed: int = 20
    modelled: int = 600_000
    """A model of the whole would take over 6 GB, so there is no proof and no guide."""
    proved_preferences: int = 2000
    """The exact method does not try to prove `--fewer-journeys`."""
    part: int = 300
    """Smaller parts of a problem are solved together, since each call to a solver has its price."""
    day_tasks: int = 60
    """The search does not put a day with more tasks to a backend."""
    day_packets: int = 30
    """The search repairs a failed day with more packets, since finding its core would take longer."""


@dataclass(frozen=True)
class TurnTuning:
    """When a core turns from one thing to another. `_methods/policy.py` and `watches.py` read these."""

    clingo_conflicts: int = 3000
    """What clingo may spend on a round before the prover takes over. A larger problem gets one for two choices."""
    rising_conflicts: int = 200_000
    """Beside a search it has this many, for as long as its bound rises every `clingo_seconds`."""
    clingo_seconds: float = 0.4
    large_clingo_seconds: float = 1.2
    least_rise: float = 0.02
    """A rise counts once it is this share of the way to the schedule."""
    near_end_seconds: float = 2.5
    """Its patience once the last level's bound has risen by up to `few_missed`, since cores prove a small cost well."""
    few_missed: int = 10
    first_effort: float = 5.0
    """The prover's, on each level. It doubles with each refutation."""
    confirming_effort: float = 1.0
    """In a replan, it first spends this on the LP alone."""
    finding_seconds: float = 0.5
    """The most for each unit of effort. CP-SAT's measure runs from twice as fast as the clock to five times slower."""
    refuting_seconds: float = 6.0
    settling_seconds: float = 0.6
    """A refutation starts anew when a better schedule has stood for this long."""
    stalling_seconds: float = 8.0
    stalling_seconds_per_choice: float = 0.002
    """How long the schedule or the bound may stand still during a refutation."""
    narrow_gap: int = 1
    wide_gap: int = 4
    """The prover's core searches while the gap is wider, and narrows at least every `searching_seconds`."""
    searching_seconds: float = 4.0
    searching_seconds_per_choice: float = 4e-4
    turn_rounds: int = 15
    """With one worker, each turn of the search is longer than the last by this many first rounds."""
    first_round_seconds: float = 0.05
    """The first round of annealing. Each is twice as long as the last."""
    round_seconds_per_packet: float = 4e-5
    longest_round_seconds: float = 120.0
    unguided_seconds: float = 0.2
    """The search finds the rough guide when its rounds are this long."""
    roughly_guided_seconds: float = 0.4
    """From rounds of this length on, it finds the exact guide after one that gained nothing."""
    unbounded_gap: int = 30
    """It also finds the exact guide, for its bound, if the gap is still wider than this."""
    least_neighbourhood_share: float = 0.1
    """Neighbourhoods have this share of a round's time after it, and the next after one that gained nothing."""
    neighbourhood_share: float = 1.0
    least_neighbourhood_seconds: float = 0.3
    """Their time is saved up until it is worth a step."""


@dataclass(frozen=True)
class AnnealingTuning:
    """Temperatures and penalties are in usual steps of the level that is annealed."""

    hottest: tuple[float, float] = (0.1, 0.25)
    """For a run with as few or as many `moves_per_packet` as these, and in between by their logarithm."""
    moves_per_packet: tuple[int, int] = (30, 600)
    coldest: float = 0.03
    share_reward: float = 0.3
    """Times the root of the share that the guide gives a choice."""
    time_penalty: float = 0.15
    """For a packet of mean length. It makes it pay to share appointments."""
    date_penalty: float = 0.1
    """For the dearest date of a lower level, such as a replan's changes."""
    upper_share: float = 0.5
    """An upper level that is still open has this share of the last level's time."""
    ejections: int = 6
    """How many tasks may be moved to let a packet in, when rounding or repairing."""


@dataclass(frozen=True)
class ComfortTuning:
    """Temperatures and penalties are in days from the ideal date."""

    minutes_per_day: float = 22
    """A short wait of this length is as bad as a day from the ideal."""
    patience_minutes: int = 30
    """Past this length, a wait costs a day more for each `long_minutes_per_day`, and twice that once it is too long."""
    long_minutes_per_day: float = 15
    too_long_minutes: int = 120
    """A longer wait costs `too_long_days` more."""
    too_long_days: float = 8
    stranger_days: float = 0.04
    """For another operator than last time. It is less than the least wait."""
    hottest: float = 2.5
    coldest: float = 0.05
    moves_per_packet: int = 140
    unhurried: float = 3
    """A run that has used its time limit on the cost makes this many times as many moves, if the limit allows."""
    extra_moves_per_packet: int = 500
    """A small problem gets these too, up to `extra_moves` in all."""
    extra_moves: int = 20_000
    least_split_moves: int = 60_000
    """With more moves than this for each worker, each takes a run of days."""
    moves_per_purchase: int = 4000
    """The most for each packet that would have to be bought, to leave out one that can wait in its place."""
    moves_per_change: int = 200
    extra_change_moves: int = 2000
    """After that in a replan, the most for each packet that is off its promised day, and on top."""
    moves_per_promise: int = 400
    """Before comfort, for each promise of a replan that is broken."""
    extra_promise_moves: int = 20_000
    """A single promise may be kept only if other packets change places, which is seldom drawn."""
    promise_temperatures: tuple[float, float] = (0.5, 0.1)
    """In promises."""
    promise_focus: float = 0.9
    exact_seconds: float = 5.0
    """For the exact method on dates, under `--rules` or `--fewer-journeys`."""


@dataclass(frozen=True)
class GuideTuning:
    """The rough guide is one short LP, in which each level counts `level_ratio` times the next."""

    level_ratio: int = 4
    rough_iterations: int = 400
    least_share: float = 0.003
    nearly_met: float = 0.06
    """The gap on an upper level, as a share of its bound, below which the exact guide comes first."""


@dataclass(frozen=True)
class PriceTuning:
    """Price cuts. A gain is in units of the level's cost."""

    effort: float = 0.5
    """For each block."""
    sampled_days_step: int = 5
    """By default every so many days are solved first, and the rest only if all of them would then gain `least_gain`."""
    least_gain: float = 0.3


@dataclass(frozen=True)
class EffortTuning:
    """What a solver may spend on one question."""

    day: float = 0.5
    """A day of the master's dates. It grows fourfold while the day stays unknown."""
    searched_day: float = 0.02
    audited_cut: float = 5.0
    judged_day: float = 2.0
    """A day of the schedule that is returned, put to a user's backend."""
    explained_day: float = 0.1
    conflicts_per_effort: int = 30_000
    """In clingo."""


@dataclass(frozen=True)
class AnytimeTuning:
    """How clingo alone alternates between its proof and neighbourhoods, whose size it adapts."""

    first_conflicts: int = 40_000
    growth: int = 3
    step_conflicts: int = 300
    first_size: float = 300.0
    least_size: float = 30.0
    conflicts_per_step_in_vain: int = 2000
    """The neighbourhoods keep the turn until they have failed once in a row for this many of the proof's conflicts."""


@dataclass(frozen=True)
class ProofTuning:
    """How `certify` cuts and branches. Steps are the checker's, and gains are in the LP's cost."""

    checking_share: float = 0.08
    """Of the time limit, kept back to check and write the proof."""
    core_steps: int = 20_000_000
    """The most that confirming a core may take."""
    lift_steps: int = 100_000
    """The same, for each packet that a lift would add."""
    sums_tried: int = 300
    cuts_per_round: int = 50
    cut_terms: int = 300
    most_slack: float = 0.9
    """A sum of rows with more slack gives a cut that is hardly broken."""
    most_cells: int = 30_000_000
    """No cuts are looked for if the table of nearly tight rows and fractional columns would be larger."""
    patience: int = 8
    least_rise: float = 0.05
    """Cutting ends when the last `patience` LPs have risen by less than this."""
    favour: float = 10
    """How much sooner a branching is tried if it is on a missed packet or a count, rather than a date or a load."""
    reliable: int = 2
    """How often a variable's two sides are solved, before its record is believed."""
    look_ahead: int = 8
    """The choice of a variable ends after so many in a row that are no better."""
    least_gain: float = 1e-3
    most_gain: float = 2
    """As a multiple of the highest price of a packet. It stands in for the gain of a side that has no solution."""


STAGES, SIZES, TURNS, ANNEALING, PROOFS = StageTuning(), SizeTuning(), TurnTuning(), AnnealingTuning(), ProofTuning()
COMFORT, GUIDES, PRICES, EFFORTS, ANYTIME = (
    ComfortTuning(),
    GuideTuning(),
    PriceTuning(),
    EffortTuning(),
    AnytimeTuning(),
)


@dataclass(frozen=True)
class Tuning:
    stages: StageTuning = STAGES
    sizes: SizeTuning = SIZES
    comfort: ComfortTuning = COMFORT
