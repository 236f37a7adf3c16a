"""How the time limit is shared out among the stages."""

from typing import NamedTuple

from ..problem.preference_levels import anything_can_wait
from ..search.comfort import usual_seconds
from ..workers.context import Job
from ..workers.deadline import Deadline


class Budget(NamedTuple):
    """When each stage must end. One that ends sooner leaves its time to those after it."""

    cost: Deadline
    buying: Deadline
    promises: Deadline
    comfort: Deadline


def budget(job: Job, limit: Deadline) -> Budget:
    """Work back from the limit, keeping a share of the time for each later stage that this job will have."""
    problem, shares = job.problem, job.tuning.stages
    comfort = limit.earlier(len(problem.packets) * shares.finishing_seconds)
    promises = comfort.share(1 - _comfort_share(job, comfort)) if wants_comfort(job) else comfort
    buying = promises.share(1 - shares.promises_share) if problem.promised_days else promises
    left_to_comfort = wants_comfort(job) and job.policy.large  # whose annealing lowers the level of buying too
    buys = anything_can_wait(problem) and not left_to_comfort
    return Budget(buying.share(1 - shares.buying_share) if buys else buying, buying, promises, comfort)


def wants_comfort(job: Job) -> bool:
    """Comfort is for real patients. An instance without a calendar gets it only with `--fewer-journeys`."""
    return job.settings.comfort and (job.settings.fewer_journeys or job.problem.minutes is not None)


def _comfort_share(job: Job, limit: Deadline) -> float:
    """The share that comfort's usual moves should take. A large problem gets more moves, but those are quicker."""
    shares, seconds = job.tuning.stages, usual_seconds(len(job.problem.packets), job.tuning.comfort)
    return min(max(seconds / job.settings.workers / limit.seconds, shares.least_comfort_share), shares.comfort_share)
