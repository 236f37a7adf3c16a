"""A day's agenda in CP-SAT: intervals, NoOverlap per operator and per patient, and Cumulative per resource."""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python import cp_model

from .data import Day, Place, Verdict
from .solver import usual_parameters


class DayModel:
    """Adds one day to a model. A task takes place when its literal in `present` is true."""

    def __init__(self, model: cp_model.CpModel, day: Day, present: Sequence[cp_model.LiteralT]) -> None:
        self.model = model
        self.day = day
        self.present = present
        self._position = {task: index for index, task in enumerate(day.tasks)}
        self.starts: list[cp_model.IntVar] = []
        self.takes: list[dict[int, cp_model.IntVar]] = []
        self.loads: dict[int, cp_model.LinearExpr] = {}
        self._select_one_shift()
        self._no_overlap_per_operator()
        self._no_overlap_per_patient()
        self._keep_distances()
        self._share_resources()

    def _select_one_shift(self) -> None:
        for task, present in zip(self.day.tasks, self.present, strict=True):
            allowed = defaultdict(list)
            for shift, first, last in self.day.windows(task):
                allowed[shift].append([first, last])
            anywhere = [span for spans in allowed.values() for span in spans] or [[0, 0]]
            start = self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(anywhere), "")
            takes = {shift: self.model.new_bool_var("") for shift in allowed}
            self.model.add(cp_model.LinearExpr.sum(list(takes.values())) == present)
            for shift, spans in allowed.items() if len(allowed) > 1 else ():
                inside = self.model.add_linear_expression_in_domain(start, cp_model.Domain.from_intervals(spans))
                inside.only_enforce_if(takes[shift])
            self.starts.append(start)
            self.takes.append(takes)

    def _no_overlap_per_operator(self) -> None:
        candidates = defaultdict(list)
        for task, start, takes in zip(self.day.tasks, self.starts, self.takes, strict=True):
            for shift, taken in takes.items():
                candidates[shift].append((start, task.duration, taken))
        for shift, rows in candidates.items():
            self.model.add_no_overlap(self.model.new_optional_fixed_size_interval_var(*row, "") for row in rows)
            self.loads[shift] = cp_model.LinearExpr.weighted_sum([row[2] for row in rows], [row[1] for row in rows])
            self.model.add(self.loads[shift] <= self.day.shifts[shift].length)  # redundant, and shortens proofs

    def _no_overlap_per_patient(self) -> None:
        own = defaultdict(list)
        for task, start, present in zip(self.day.tasks, self.starts, self.present, strict=True):
            own[task.patient].append((start, task.duration, present))
        for rows in own.values():
            if len(rows) > 1:
                self.model.add_no_overlap(self.model.new_optional_fixed_size_interval_var(*row, "") for row in rows)

    def _keep_distances(self) -> None:
        for first, second, offsets in self.day.distances:
            if first in self._position and second in self._position:
                i, j = self._position[first], self._position[second]
                both = [literal for literal in (self.present[i], self.present[j]) if literal is not True]
                ways = [both]
                if len(offsets) == 2:
                    earlier = self.model.new_bool_var("")
                    ways = [[*both, earlier], [*both, ~earlier]]
                for (least, most), way in zip(offsets, ways, strict=False):
                    self.model.add_linear_constraint(self.starts[j] - self.starts[i], least, most).only_enforce_if(way)
                if not offsets:
                    self.model.add_bool_or([]).only_enforce_if(both)

    def _share_resources(self) -> None:
        for capacity, tasks in self.day.resources:
            positions = [self._position[task] for task in tasks if task in self._position]
            rows = [(self.starts[i], self.day.tasks[i].duration, self.present[i]) for i in positions]
            intervals = [self.model.new_optional_fixed_size_interval_var(*row, "") for row in rows]
            if capacity == 1:
                self.model.add_no_overlap(intervals)
            else:
                self.model.add_cumulative(intervals, [1] * len(intervals), capacity)

    def order_twin_shifts(self) -> None:
        for first, second in self.day.twin_shifts():
            if first in self.loads:
                self.model.add(self.loads[first] >= self.loads[second])

    def order_twin_patients(self) -> None:
        """Break the symmetry of patients with the same demands, by their starts. Every task must be present.

        Exchanging two patients changes no shift's load, so this agrees with the order on twin shifts.
        """
        for first, second in self.day.twin_patients():
            self.model.add(self.starts[first] <= self.starts[second])

    def place(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback, task: int) -> Place:
        shift = next(shift for shift, taken in self.takes[task].items() if solver.value(taken))
        return Place(shift, solver.value(self.starts[task]))


def solve_day(day: Day, effort: float) -> Verdict:
    model = cp_model.CpModel()
    assumed = [model.new_bool_var("") for _ in day.groups]
    agenda = DayModel(model, day, [model.new_bool_var("") if day.groups else True for _ in day.tasks])
    agenda.order_twin_shifts()
    if not day.groups:
        agenda.order_twin_patients()
    for literal, group in zip(assumed, day.groups, strict=True):
        model.add_bool_and(agenda.present[task] for task in group).only_enforce_if(literal)
    model.add_assumptions(assumed)

    solver = cp_model.CpSolver()
    solver.parameters = usual_parameters(effort)
    # Presolve crashes on some days in OR-Tools 9.15, and can put literals that were never assumed into a core.
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Verdict(True, tuple(agenda.place(solver, task) for task in range(len(day.tasks))))
    if status != cp_model.INFEASIBLE:
        return Verdict(None)
    blamed = set(solver.sufficient_assumptions_for_infeasibility()) if assumed else set()
    return Verdict(False, core=tuple(i for i, literal in enumerate(assumed) if literal.index in blamed) or None)
