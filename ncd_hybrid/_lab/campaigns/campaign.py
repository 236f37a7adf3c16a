"""A campaign's trials, from a TOML file or from flags."""

import math
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from ..._formats.files import read_text
from ..._formats.json import native
from ..._formats.json.nodes import Node, check_header
from ..._model.errors import InputError
from ..generators.paper import generate
from .best_known import public_name
from .configurations import Configuration, configuration, from_flag
from .rows import RunRow, digest, question
from .sources import NamedInstance, named_instances
from .trial import Trial

FORMAT, VERSION = "ncd-hybrid-campaign", 2
MEMORY_LIMIT = 8000
_SHIPPED = ("paper", "paper-quick")
_NO_AXES = ("clinic", "load", "staggered")
_KEYS = (
    "format",
    "version",
    "instances",
    "generate",
    "sets",
    "seeds",
    "time_limit",
    "memory_limit",
    "defaults",
    "configurations",
)


def load_campaign(
    sources: Sequence[str],
    flags: Sequence[str],
    seeds: Sequence[int] | None,
    seconds: float | None,
    megabytes: int | None,
) -> list[Trial]:
    """The trials of a campaign file, or of some instances. What the flags give replaces what the file says."""
    files = [
        source for source in sources if source.endswith(".toml") or (source in _SHIPPED and not Path(source).is_file())
    ]
    if len(files) > 1:
        raise InputError(f"{files[1]}: one campaign file at a time")
    plan = _read_plan(files[0]) if files else Node({}, Path())
    named = [source for source in sources if source not in files]
    instances = list(named_instances(named, Path()) if named else _planned_instances(plan))
    if not instances:
        plan.fail("the campaign has no 'instances', 'generate' or 'sets'")
    defaults = _options(plan.get("defaults"))
    configurations = [from_flag(flag, defaults) for flag in flags] or list(_planned_configurations(plan, defaults))
    if seconds is None:
        seconds = node.number() if (node := plan.get("time_limit")) else 60
    if megabytes is None:
        megabytes = node.integer() if (node := plan.get("memory_limit")) else MEMORY_LIMIT
    if not seeds:
        seeds = [seed.integer() for seed in node.elements()] if (node := plan.get("seeds")) else [0]
    return trials(instances, configurations or [from_flag("", defaults)], seeds, seconds, megabytes)


def trials(
    instances: Sequence[NamedInstance],
    configurations: Sequence[Configuration],
    seeds: Sequence[int],
    seconds: float,
    megabytes: int,
) -> list[Trial]:
    if not 0 < seconds < math.inf or megabytes < 1 or not seeds or min(seeds) < 0:
        raise InputError("the time and memory limits must be positive numbers, and the seeds 0 or more")
    for kind, names in (
        ("instances", [source.name for source in instances]),
        ("configurations", [c.name for c in configurations]),
    ):
        if repeated := [name for name, times in Counter(names).items() if times > 1]:
            raise InputError(f"two {kind} are both called '{repeated[0]}'")
    found = []
    for name, instance, path, instance_set in instances:
        content = digest(text := native.write_native(instance))
        public = public_name(instance) if path else None
        for config, seed in product(configurations, dict.fromkeys(seeds)):
            row = RunRow(
                instance=name,
                configuration=config.name,
                seed=seed,
                question=question(content, config.objective, config.files.get("rules.lp")),
                fingerprint=digest([content, config.options, config.files, float(seconds), megabytes]),
                options=config.options,
                time_limit=seconds,
                memory_limit=megabytes,
                patients=len(instance.patients),
                days=instance.horizon,
                services=sum(len(packet.services) for packet in instance.packets),
                status="waiting",
                instance_set=instance_set,
            )
            found.append(Trial(row, {**config.files, "instance.json": text}, content, path, public))
    return found


def _read_plan(name: str) -> Node:
    path = Path(__file__).with_name(f"{name}.toml") if name in _SHIPPED else Path(name)
    try:
        plan = Node(tomllib.loads(read_text(path)), path)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    if plan.get("format") or plan.get("version"):
        check_header(plan, FORMAT, VERSION)
    plan.only(_KEYS)
    return plan


def _table(node: Node | None) -> dict[str, Any]:
    return {key: child.value for key, child in node.items()} if node else {}


def _options(node: Node | None) -> dict[str, Any]:
    """A table of options. TOML reads `tuning.sizes.large = 1` as tables within tables, which are made flat again."""
    options = _table(node)
    if node and (tuning := node.get("tuning")):
        del options["tuning"]
        for group, numbers in tuning.items():
            options |= {f"tuning.{group}.{name}": value for name, value in _table(numbers).items()}
    return options


def _planned_configurations(plan: Node, defaults: dict[str, Any]) -> Iterator[Configuration]:
    for name, options in node.items() if (node := plan.get("configurations")) else ():
        given = defaults | _options(options)
        try:
            yield configuration(name, given, plan.path.parent)
        except InputError as error:
            raise InputError(f"{plan.path}, {error}") from None


def _planned_instances(plan: Node) -> Iterator[NamedInstance]:
    if node := plan.get("instances"):
        yield from named_instances([pattern.name() for pattern in node.elements()], plan.path.parent)
    if node := plan.get("generate"):
        yield from _generated(node)
    for name, options in node.items() if (node := plan.get("sets")) else ():
        yield from (NamedInstance(f"{name}/{own.name}", own.instance, instance_set=name) for own in _generated(options))


def _generated(node: Node) -> Iterator[NamedInstance]:
    """An instance for every combination of the generator's options."""
    node.only(("patients", "days", "care_units", "operators", "seeds", "grain", *_NO_AXES))
    clinic = child.boolean() if (child := node.get("clinic")) else False
    staggered = child.boolean() if (child := node.get("staggered")) else False
    load = child.number() if (child := node.get("load")) else None
    axes = {
        key.replace("seeds", "seed"): [
            n.integer() for n in (child.elements() if type(child.value) is list else [child])
        ]
        for key, child in node.items()
        if key not in _NO_AXES
    }
    for values in product(*axes.values()):
        sizes = dict(zip(axes, values, strict=True))
        try:
            instance = generate(**sizes, clinic=clinic, load=load, staggered=staggered)
        except InputError as error:
            node.fail(str(error))
        yield NamedInstance("-".join(f"{key[0]}{value}" for key, value in sizes.items()) or "generated", instance)
