"""The lasting names of a campaign's instances. Each keeps the name that it first had, even if its file is moved."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..._formats.files import read_text, write_atomically
from ..._formats.json.nodes import check_header, parse
from ..._model.result import OBJECTIVES
from .rows import RunRow, question
from .sources import free_name
from .trial import Trial

FORMAT, VERSION, FILE = "ncd-hybrid-benchmark-sources", 1, "sources.json"


class Identities:
    """The names in one campaign's folder.

    Rows know an instance by its content. Its path is noted beside them, to tell an edited file from a new one.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.paths: dict[str, Path] = {}
        self.public: dict[str, str] = {}
        """For each instance that is one of the public ones, its public name."""
        if (path := folder / FILE).exists():
            check_header(document := parse(read_text(path), path), FORMAT, VERSION)
            for name, node in document["instances"].items():
                self.paths[name] = (folder / node["path"].name()).resolve()
                if public := node.get("public"):
                    self.public[name] = public.name()

    def named(self, trials: Sequence[Trial], saved: Sequence[RunRow]) -> list[Trial]:
        """The trials under their lasting names."""
        self.paths = {name: path for name, path in self.paths.items() if any(row.instance == name for row in saved)}
        own: dict[str, list[Trial]] = {}
        for trial in trials:
            own.setdefault(trial.row.instance, []).append(trial)
        names = {name: old for name in own for old, path in self.paths.items() if path == own[name][0].path}
        for same_name in (True, False):
            for name in (name for name in own if name not in names):
                known = [old for old in _saved_as(own[name], saved) if old not in names.values()]
                if found := [old for old in known if old == name or not same_name]:
                    names[name] = found[0]
        for name in (name for name in own if name not in names):
            path, taken = own[name][0].path, {*self.paths, *names.values()}
            names[name] = free_name(path, taken) if path else name
        for name, (trial, *_) in own.items():
            if trial.path:
                self.paths[names[name]] = trial.path
            if trial.public:
                self.public[names[name]] = trial.public
        return [replace(trial, row=replace(trial.row, instance=names[trial.row.instance])) for trial in trials]

    def save(self) -> None:
        instances = {
            name: {"path": _from(self._folder, path), "public": self.public.get(name)}
            for name, path in self.paths.items()
        }
        document = {"format": FORMAT, "version": VERSION, "instances": instances}
        write_atomically(self._folder / FILE, json.dumps(document, indent=1) + "\n")


def _saved_as(trials: Sequence[Trial], saved: Sequence[RunRow]) -> list[str]:
    questions = {trial.row.question for trial in trials} | {question(trials[0].digest, o, None) for o in OBJECTIVES}
    return list(dict.fromkeys(row.instance for row in saved if row.question in questions))


def _from(folder: Path, path: Path) -> str:
    return Path(os.path.relpath(path, folder.resolve()) if path.drive == folder.resolve().drive else path).as_posix()
