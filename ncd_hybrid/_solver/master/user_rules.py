"""A user's own ASP constraints on dates."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import clingo
from clingo import ast

from ..._formats.asp.text import STRING, located, term, without_comments
from ..._formats.files import read_text
from ..._model.clock import WEEKDAYS, Clock
from ..._model.errors import InputError, unknown
from ..._model.instance import Instance
from ..problem.encodings import fact

GIVEN = (
    *("scheduled/3", "unscheduled/2", "appointment/3"),
    *("day/1", "weekday/2", "date/2", "patient/2", "service/3", "packet/5", "packet_service/3"),
)
_ALLOWED = (ast.ASTType.Rule, ast.ASTType.Definition)
_IGNORED = (ast.ASTType.ShowSignature, ast.ASTType.ShowTerm, ast.ASTType.Comment, ast.ASTType.Defined)


def split_constants(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """The name=value of each -c option, which is for the user's rules alone, and clingo's other options."""
    constants, others = [], []
    words = iter(arguments)
    for word in words:
        if found := re.fullmatch(r"(?s)--const?(?:=(.*))?|-c(.*)", word):
            constants.append(found[1] or found[2] or next(words, ""))
        else:
            others.append(word)
    return constants, others


class UserRules:
    """The file of `--rules`. It is checked as it is read, so that a mistake is reported before any solving."""

    def __init__(self, path: Path, instance: Instance, arguments: Sequence[str] = ()) -> None:
        self.path = path
        self.source = read_text(path)
        self._text = without_comments(self.source, path)
        self._text += "".join(f"\n#const {constant}. [override]" for constant in split_constants(arguments)[0])
        for number, line in enumerate(re.sub(STRING, "", self._text).split("\n"), 1):
            if not line.isascii() or "\0" in line:
                raise InputError(f"{path}, line {number}: a name with accents must stand in double quotes")
        self.facts = [*_name_facts(instance), *packet_name_facts(instance)]
        messages: list[str] = []
        try:
            control = clingo.Control(["--warn=none"], logger=lambda _, message: messages.append(message))
            self.add_to(control, messages)
            control.ground([("nothing", [])])  # grounds no rule, yet finds unsafe variables
        except RuntimeError as error:
            raise InputError(
                located((messages[0] if messages else str(error)).replace("_user_", "").replace("user_", ""), path)
            ) from None

    def add_to(self, control: clingo.Control, messages: list[str] | None = None) -> None:
        with ast.ProgramBuilder(control) as builder:
            for statement in self.statements(messages):
                builder.add(statement)

    def statements(self, messages: list[str] | None = None) -> list[ast.AST]:
        """The rules, with their predicates and constants renamed."""
        statements: list[ast.AST] = []
        ast.parse_string(
            self._text, statements.append, logger=lambda _, m: None if messages is None else messages.append(m)
        )
        renamer = _Renamer(self.path, {s.name for s in statements if s.ast_type == ast.ASTType.Definition})
        renamed = statements[:1]
        for statement in statements[1:]:
            if statement.ast_type in _ALLOWED:
                renamed.append(renamer(statement))
            elif statement.ast_type not in _IGNORED:
                renamer.refuse(statement, "only rules and #const are allowed; the objective cannot be changed")
        for signature, node in renamer.read.items():
            if signature not in GIVEN and signature not in renamer.defined:
                renamer.refuse(node, unknown("predicate", signature, (*GIVEN, *renamer.defined)))
        return renamed


class _Renamer(ast.Transformer):
    """Prefixes each predicate and #const, and writes "ann" as ann, so that both spellings name the same patient.

    A #const would otherwise replace the same word in our own encodings and facts.
    """

    def __init__(self, path: Path, constants: Collection[str]) -> None:
        self._path = path
        self._constants = constants
        self.read: dict[str, ast.AST] = {}
        self.defined: set[str] = set()

    def refuse(self, node: ast.AST, cause: str) -> None:
        raise InputError(f"{self._path}, line {node.location.begin.line}: {cause}")

    def visit_Rule(self, rule: ast.AST, head: bool = False) -> ast.AST:
        return rule.update(head=self(rule.head, head=True), body=self.visit_sequence(rule.body))

    def visit_ConditionalLiteral(self, node: ast.AST, head: bool = False) -> ast.AST:
        return node.update(literal=self(node.literal, head=head), condition=self.visit_sequence(node.condition))

    def visit_SymbolicAtom(self, atom: ast.AST, head: bool = False) -> ast.AST:
        return atom.update(symbol=self._predicate(atom.symbol, head))

    def visit_TheoryAtom(self, atom: ast.AST, head: bool = False) -> None:
        self.refuse(atom, "theory atoms are not supported")

    def visit_SymbolicTerm(self, node: ast.AST, head: bool = False) -> ast.AST:
        symbol = node.symbol
        if symbol.type == clingo.SymbolType.String:
            return node.update(symbol=clingo.parse_term(term(symbol.string)))
        if symbol.type == clingo.SymbolType.Function and not symbol.arguments and symbol.name in self._constants:
            return node.update(symbol=clingo.Function(f"_user_{symbol.name}", [], symbol.positive))
        return node

    def visit_Function(self, node: ast.AST, head: bool = False) -> ast.AST:
        if not node.arguments and node.name in self._constants:
            return node.update(name=f"_user_{node.name}")
        return node.update(arguments=self.visit_sequence(node.arguments))

    def visit_Definition(self, node: ast.AST, head: bool = False) -> ast.AST:
        return node.update(name=f"_user_{node.name}", value=self(node.value))

    def _predicate(self, node: ast.AST, head: bool) -> ast.AST:
        if node.ast_type == ast.ASTType.Pool:
            return node.update(arguments=[self._predicate(each, head) for each in node.arguments])
        if node.ast_type == ast.ASTType.UnaryOperation:
            self.refuse(node, "classical negation is not supported; write 'not'")
        signature = f"{node.name}/{len(node.arguments)}"
        if head and signature in GIVEN:
            self.refuse(
                node, f"{signature} is given and cannot be derived; to demand it, write ':- not {node.name}(...).'"
            )
        if head:
            self.defined.add(signature)
        else:
            self.read.setdefault(signature, node)
        return node.update(name=f"user_{node.name}", arguments=self.visit_sequence(node.arguments))


def packet_name_facts(instance: Instance) -> Iterator[str]:
    return (fact("packet_name", k, term(p.patient), term(p.id)) for k, p in enumerate(instance.packets))


def _name_facts(instance: Instance) -> Iterator[str]:
    clock = Clock(instance.start_date)
    for day in range(1, instance.horizon + 1):
        yield fact("user_day", day)
        yield fact("user_weekday", day, WEEKDAYS[clock.weekday(day)].lower())
        if instance.start_date:
            yield fact("user_date", day, term(clock.date(day).isoformat()))
    for index, (name, patient) in enumerate(instance._patients.items()):
        yield fact("patient_name", index, term(name))
        yield fact("user_patient", term(name), patient.priority)
    for index, service in enumerate(instance.services):
        yield fact("service_name", index, term(service.name))
        yield fact("user_service", term(service.name), term(service.care_unit), service.duration)
    for packet in instance.packets:
        key = (term(packet.patient), term(packet.id))
        yield fact("user_packet", *key, packet.ideal, packet.earliest, packet.latest)
        yield from (fact("user_packet_service", *key, term(name)) for name in packet.services)
