"""A named set of options for `solve`, checked before anything runs, with the files that it needs."""

import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, cast

from ..._formats.files import read_text
from ..._model.errors import InputError
from ..._solver.settings.plugins import try_out
from ..._solver.settings.settings import Options, Settings, settings_from
from ..._solver.tuning import tuned

_SWITCHES = ("search", "quick", "cache", "paper", "audit_cuts", "fewer_journeys", "comfort", "second_opinion")
_TUNING = "tuning."
_CAMPAIGNS_OWN = ("seed", "time_limit", "keep", "keep_from", "trace_detail", "save_master", "save_days")


class Configuration(NamedTuple):
    name: str
    options: dict[str, Any]
    objective: str
    files: dict[str, str]


def configuration(name: str, given: Mapping[str, Any], folder: Path) -> Configuration:
    """Check a set of options, and gather the files that it needs. Its paths start from `folder`.

    A user's module that is one file in the working folder travels with the runs.
    """
    options = {key.replace("-", "_"): value for key, value in given.items()}
    if isinstance(options.get("clingo"), str):
        options["clingo"] = options["clingo"].split()
    try:
        _check_kinds(options)
        settings = settings_of(options)
        try_out(settings)
    except InputError as error:
        raise InputError(f"configuration '{name}': {error}") from None
    named = map(str, (settings.cuts, settings.sub, settings.prices))
    modules = (Path(f"{text.partition(':')[0]}.py") for text in named if ":" in text)
    files = {module.name: read_text(module) for module in modules if module.is_file()}
    if settings.rules:
        files["rules.lp"], options["rules"] = read_text(folder / settings.rules), "rules.lp"
    return Configuration(name, options, settings.objective, files)


def settings_of(options: Mapping[str, Any]) -> Settings:
    """The settings of a configuration. Beside the options of `solve`, it may have keys such as `tuning.sizes.large`."""
    numbers = {key.removeprefix(_TUNING): value for key, value in options.items() if key.startswith(_TUNING)}
    others = {key: value for key, value in options.items() if not key.startswith(_TUNING)}
    return settings_from(cast(Options, others), tuned(numbers))


def _check_kinds(options: Mapping[str, Any]) -> None:
    for key, value in options.items():
        if key in _CAMPAIGNS_OWN:
            raise InputError(f"'{key}' cannot be set in a configuration")
        if key in _SWITCHES and not isinstance(value, bool):
            raise InputError(f"'{key}' is true or false, not '{value}'")
        texts = value if key == "clingo" and isinstance(value, list) else [value]
        if key in ("cuts", "sub", "prices", "rules", "clingo") and not all(isinstance(text, str) for text in texts):
            raise InputError(f"'{key}' takes text, not {value}")


def from_flag(text: str, defaults: Mapping[str, Any]) -> Configuration:
    """The configuration of one `--config`, whose words are option=value.

    Its name is the text, unless a word gives one.
    """
    try:
        pairs = dict(word.removeprefix("--").split("=", 1) for word in shlex.split(text))
    except ValueError:
        raise InputError(f"--config '{text}': write option=value words, such as 'name=day cuts=day'") from None
    name = pairs.pop("name", text or "default")
    return configuration(name, {**defaults, **{key: _value(key, text) for key, text in pairs.items()}}, Path())


def _value(key: str, text: str) -> bool | float | str:
    if text.isdecimal():
        return int(text)
    if key.startswith(_TUNING):
        with suppress(ValueError):
            return float(text)
    return {"true": True, "false": False}.get(text.lower(), text)
