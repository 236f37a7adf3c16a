"""The numbers that steer a solve: how its time is shared out, and how the search and comfort weigh their choices.

No value of them can make a schedule invalid or a bound false. They do decide how much is proved within a time limit,
and two of the sizes decide whether a proof is attempted at all.

A solve is handed a `Tuning` with its settings, so a campaign or a test can vary it. It is no part of the public API.
The values were tuned on generated clinics and on the public instances. The kernel's moves have their own, in
`search/kernel/parameters.py`.

Two units recur. A problem's *size* is its number of (packet, day) choices. An *effort* is CP-SAT's deterministic time,
in which one unit is about a second.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

from .._model.errors import InputError, unknown


@dataclass(frozen=True)
class StageTuning:
    """The shares of the time limit that are kept back for the later stages.

    A stage also has whatever time the stages before it leave.
    """

    finishing_seconds: float = 1.6e-4
    """Kept back for each packet, to check and write the result."""
    promises_share: float = 0.08
    """Kept back in a replan, to restore promised times."""
    buying_share: float = 0.05
    """Kept back to leave out what can wait rather than what must be bought, unless comfort does that."""
    comfort_share: float = 0.4
    """The most that is kept back for comfort, if its moves are expected to take that long."""
    least_comfort_share: float = 0.15
    last_grace_seconds: float = 1.0
    """How far past the limit a solve may run, to restore promised times or to name the cause of an infeasibility."""


@dataclass(frozen=True)
class SizeTuning:
    """The sizes past which a step is left out, or is done in another order."""

    large: int = 20_000
    """Past this size a problem is *large*: solvers seldom get further than the guides and the search."""
    ruled: int = 3
    """Under a clinic's rules, each choice counts this many times towards `large`."""
    grounded: int = 60_000
    """Past this size grounding takes seconds, so clingo proposes no dates, and only judges the last schedule."""
    windowed: int = 20
    """With rows on time windows, each choice counts this many times towards `grounded`."""
    vast: int = 40_000
    """Past this size a clinic is *vast*. It is annealed in periods as soon as its upper levels are settled."""
    modelled: int = 600_000
    """Past this size a model of the whole problem would take over 6 GB, so there is no proof and no guide."""
    proved_preferences: int = 2000
    """Past this size the levels below the cost, such as those of `--fewer-journeys`, are annealed and not proved."""
    part: int = 300
    """The prover joins independent parts until they have this size, since each call to a solver has its price."""
    day_tasks: int = 60
    """The search does not put a day with more tasks than this to a backend."""
    day_packets: int = 30
    """The search only repairs a failed day with more packets than this, since finding its core would take longer."""


@dataclass(frozen=True)
class TurnTuning:
    """When a worker turns from one thing to another. `policy.py` explains the steps."""

    clingo_conflicts: int = 3000
    """The least that clingo may spend on one round of the loop, before the prover takes over."""
    clingo_conflicts_per_choice: float = 0.5
    """What it may spend in a problem for which this comes to more."""
    clingo_growth: int = 4
    """Under a user's rules, clingo has this many times the conflicts whenever it gets the turn back."""
    endgame_gap: int = 2
    """clingo gets one more turn, the *endgame*, once the best schedule is this near to the bound that clingo proved."""
    endgame_conflicts: int = 150_000
    """What it may spend on each round of the endgame."""
    seconds_before_endgame: float = 0.5
    """Beside a search, an attempt of the prover is interrupted for the endgame once it has lasted this long."""
    first_effort: float = 5.0
    """What the prover may spend on its first attempt at a level."""
    confirming_effort: float = 1.0
    """In a replan, what it may spend before that to confirm the level by the LP alone."""
    finding_seconds: float = 0.5
    """Beside a search, the most time for each unit of effort of an attempt to find or to confirm.

    Effort alone is a loose limit, since CP-SAT's measure runs from twice as fast as the clock to five times slower.
    """
    refuting_seconds: float = 6.0
    """The same, for an attempt to refute."""
    first_anneal_seconds: float = 0.05
    """The length of the first anneal, to which each packet adds `anneal_seconds_per_packet`."""
    anneal_seconds_per_packet: float = 4e-5
    longest_anneal_seconds: float = 120.0
    provable_gap: int = 10
    """If a large clinic's last level has a wider gap than this, all workers turn to annealing it in periods."""
    share_before_periods: float = 0.2
    """They do so once this share of the stage's time has gone, unless the clinic is vast."""
    longest_period_seconds: float = 300.0
    """The most time for the anneal in periods. After that the exact method goes on."""
    last_anneal_ratio: float = 3.0
    """An anneal is the last, and takes all the time that is left, if that is less than this many times its length."""
    turn_anneals: int = 15
    """With one worker, each turn of the search is longer than the one before by this many first anneals."""
    rough_guide_seconds: float = 0.2
    """The search finds the rough guide once its anneals are this long. An easy problem is proved before then."""
    exact_guide_seconds: float = 0.4
    """Once its anneals are this long, it finds the exact guide after one that gained nothing."""
    wide_gap: int = 30
    """It does not wait for such an anneal if the gap is wider than this."""
    neighbourhood_share: float = 1.0
    """After an anneal that gained nothing, the large neighbourhoods are owed this share of its time."""
    least_neighbourhood_seconds: float = 0.3
    """What they are owed is saved up until it is more than this, which is about the time of one."""


@dataclass(frozen=True)
class AnnealingTuning:
    """The annealing of the cost. Temperatures, rewards and penalties count the usual steps of the annealed level."""

    hottest: float = 0.2
    coldest: float = 0.03
    share_reward: float = 0.3
    """The reward for a day that the guide gives a packet. It is multiplied by the square root of that day's share."""
    time_penalty: float = 0.15
    """Without surcharges, the penalty on the time that a packet of mean length takes. It makes sharing pay."""
    surcharge: float = 0.5
    """The share of a shift's surcharge in the guide that counts. It keeps scarce operators from what others can do."""
    period_hottest: float = 0.12
    """The temperatures of the one long anneal in periods. It ends warm, since colder moves seldom gain a packet."""
    period_coldest: float = 0.08
    period_day_off: float = 0.02
    """Its penalty for each day from the ideal date, which leaves comfort less to do."""
    period_sliver: float = 0.05
    """Its greatest penalty for room in a shift that is too short for a long task. This gathers the idle time."""
    upper_share: float = 0.5
    """In an anneal, each upper level that is still open has this share of the last level's time."""
    mending_share: float = 0.25
    """The share of a level's time that is added, to find new days for the packets that an untimed day dropped."""


@dataclass(frozen=True)
class NeighbourhoodTuning:
    """Large neighbourhoods. Each kind adapts its own size, which counts the choices that are freed."""

    first_size: float = 400.0
    least_size: float = 40.0
    growth: float = 1.15
    """The size is multiplied by this after a neighbourhood that was solved to its optimum."""
    shrinkage: float = 0.8
    """The size is multiplied by this after any other."""
    breadth: float = 0.1
    """The chance that a freed packet is offered a day that the guide does not give it."""


@dataclass(frozen=True)
class GuideTuning:
    """The LPs that guide the search."""

    level_ratio: int = 4
    """In the rough guide's one objective, each level counts this many times the next."""
    rough_iterations: int = 400
    """PDLP's iterations for the rough guide."""
    shift_iterations: int = 700
    """Those for the shift LP, which is the rough guide under a clinic's rules."""
    ceiling_effort: float = 0.03
    """What CP-SAT may spend on one ceiling of the shift LP. With 0 there are none."""
    least_share: float = 0.003
    """A smaller share of a packet on a day is the solver's noise, and is dropped."""


@dataclass(frozen=True)
class EffortTuning:
    """What a solver may spend on one question."""

    day: float = 0.5
    """For a day of the master's dates. It grows fourfold for as long as the day stays unknown."""
    neighbourhood: float = 0.15
    """For the dates of a large neighbourhood."""
    searched_day: float = 0.02
    """For a day of those dates."""
    judged_day: float = 2.0
    """For a day of the schedule that is returned, which is put to a user's backend."""


@dataclass(frozen=True)
class AnytimeTuning:
    """How clingo alternates between its proof and large neighbourhoods, under `--bound none`."""

    first_conflicts: int = 40_000
    """What the proof may spend on its first turn."""
    growth: int = 3
    """Each later turn has this many times as much."""
    step_conflicts: int = 300
    """What one neighbourhood may spend."""
    conflicts_per_step_in_vain: int = 2000
    """The proof resumes after a run of neighbourhoods that gain nothing: one for this many of its last conflicts."""


@dataclass(frozen=True)
class ComfortTuning:
    """The stages that follow the cost. Comfort's temperatures and penalties count days from the ideal date."""

    minutes_per_day: float = 24
    """A short wait of this length is as bad as a day from the ideal."""
    patience_minutes: int = 30
    """Past this length, a wait costs a day more for each `long_minutes_per_day`, and twice that once it is too long."""
    long_minutes_per_day: float = 15
    too_long_minutes: int = 120
    """A longer wait is too long, and costs `too_long_days` more."""
    too_long_days: float = 8
    stranger_days: float = 0.04
    """The penalty for another operator than the patient had last time. It is kept below that of the shortest wait."""
    hottest: float = 2.0
    coldest: float = 0.05
    moves_per_packet: int = 200
    """How long comfort anneals."""
    unhurried: float = 4
    """A solve that has used its time on the cost makes this many times as many moves, if the limit allows."""
    extra_moves_per_packet: int = 700
    """A small problem gets these moves too, up to `extra_moves` in all."""
    extra_moves: int = 28_000
    least_split_moves: int = 85_000
    """With more moves than this for each worker, the workers share the days out among them."""
    moves_per_purchase: int = 4000
    """The most moves of the buying stage, for each packet that would have to be bought."""
    moves_per_change: int = 200
    """In a replan it then has this many for each packet that is off its promised day, and `extra_change_moves`."""
    extra_change_moves: int = 2000
    moves_per_promise: int = 400
    """The moves of the stage that restores promised times, for each promise that is broken."""
    extra_promise_moves: int = 20_000
    """These come on top, since a single promise may need other packets to change places, which is seldom drawn."""
    hottest_for_promises: float = 0.5
    """That stage's temperatures count broken promises."""
    coldest_for_promises: float = 0.1
    promise_focus: float = 0.9
    """The share of its moves that start from a broken promise."""
    exact_seconds: float = 5.0
    """The most time for the exact method on the levels below the cost."""


@dataclass(frozen=True)
class MendingTuning:
    """The local replan. Its penalties and temperatures count patients who are upset."""

    packet: float = 2.8
    """What leaving out a routine packet costs. So two other patients may move to save one, but not three."""
    extra_upsets: int = 3
    """One other patient may be upset for each who has a wanted packet, and this many more. Any more cost a packet."""
    restarts: int = 3
    """How often the mending may start again, for as long as it upsets more patients than that."""
    not_to_buy: float = 0.15
    """What it costs more if the packet cannot wait for the next plan."""
    least_offer: float = 0.7
    """The least reward for a packet that takes free room. The more urgent get more, but never as much as 1."""
    new_day: float = 0.1
    """An upset patient minds this much more if the day changes too."""
    new_operator: float = 0.1
    comfort_day: float = 0.05
    """What a day from the ideal costs. Waits count as they do for comfort, in such days."""
    too_long: float = 2.6
    """What a wait costs more once it is too long."""
    enough_free: int = 300
    """The scope is widened until this many booked packets may move."""
    hottest: float = 0.6
    coldest: float = 0.03
    moves_per_packet: int = 150
    """How long it anneals, for each packet that is wanted."""
    moves_per_offer: int = 20
    extra_moves_per_packet: int = 3000
    """A small change gets these moves too, up to `extra_moves` in all."""
    extra_moves: int = 20_000


@dataclass(frozen=True)
class Tuning:
    """All of the numbers, in groups."""

    stages: StageTuning = StageTuning()
    sizes: SizeTuning = SizeTuning()
    turns: TurnTuning = TurnTuning()
    annealing: AnnealingTuning = AnnealingTuning()
    neighbourhoods: NeighbourhoodTuning = NeighbourhoodTuning()
    guides: GuideTuning = GuideTuning()
    efforts: EffortTuning = EffortTuning()
    anytime: AnytimeTuning = AnytimeTuning()
    anytime_neighbourhoods: NeighbourhoodTuning = NeighbourhoodTuning(300, 30, growth=1.1, shrinkage=0.93)
    comfort: ComfortTuning = ComfortTuning()
    mending: MendingTuning = MendingTuning()


def tuned(changes: Mapping[str, object]) -> Tuning:
    """The default tuning with some numbers changed, which are named by group and field: `{"sizes.large": 5000}`."""
    tuning = Tuning()
    known = [f"{group}.{name}" for group, numbers in asdict(tuning).items() for name in numbers]
    for key, value in changes.items():
        if key not in known:
            raise InputError(unknown("tuning", key, known))
        group, name = key.split(".")
        numbers = getattr(tuning, group)
        whole = numbers.__annotations__[name] is int
        if isinstance(value, bool) or not isinstance(value, int if whole else int | float) or not 0 <= value < math.inf:
            raise InputError(f"tuning.{key} is {value!r}; it must be a {'whole ' if whole else ''}number from 0 up")
        tuning = replace(tuning, **{group: replace(numbers, **{name: value})})
    return tuning
