"""All programs of one shape as one nonlinear program in CasADi's symbols, and its arrays."""

import casadi
import numpy as np

from ....common.units import Floats
from ....controller.planner.problem.affine import Ints
from ....controller.planner.problem.sparse_program import Program, Rows
from .bounds import Bounds, Box
from .layouts import Layout
from .stages import slack_columns

Symbols = dict[str, casadi.SX]


class SmoothForm:
    """The coefficients are parameters. The rows go by stage, each stage's links first.

    A slack that costs more than `dearest` is rescaled to that price, and the objective is
    multiplied by `weight`. A solver reads `given` and writes `found`, which have CasADi's names.
    """

    def __init__(
        self, program: Program, layout: Layout, dearest: float = np.inf, weight: float = 1.0
    ) -> None:
        self._template, self._layout, self._weight = program, layout, weight
        self.stages = layout.stages.size
        self._bounds, width = Bounds(program), len(program.cost)
        self._firsts = layout.lives.cumsum() - layout.lives
        sums = width + np.arange(len(layout.sums.stages))
        self._sources = np.append(np.repeat(np.arange(width), layout.lives), sums)[layout.order]
        self._columns = np.argsort(layout.order)[self._firsts]
        scales, slacks = np.ones(width + len(sums)), slack_columns(program)
        scales[slacks] = 1 / np.maximum(program.cost[slacks] / dearest, 1)
        self._scales, self._all_scales = scales[:width], scales[self._sources]

        general, links = self._bounds.general, len(layout.added)
        self._row_stages = layout.stages.of_rows[general]
        order = np.argsort(np.append(layout.at[layout.added] - 1, self._row_stages), kind="stable")
        self._rows = np.argsort(order)[links:]
        self.equations = np.append(np.ones(links, bool), self._bounds.is_equation)[order]
        self.nlp = self._symbols(program, order)

        x, g = len(layout.order), len(order)
        sizes = {"x0": x, "p": self.nlp["p"].numel(), "lbg": g, "ubg": g, "lam_x0": x, "lam_g0": g}
        self.given = {name: np.zeros(size) for name, size in sizes.items()}
        self.given |= {"lbx": np.full(x, -np.inf), "ubx": np.full(x, np.inf)}
        self.found = {"x": np.zeros(x), "lam_x": np.zeros(x), "lam_g": np.zeros(g)}

    def dimensions(self) -> dict[str, list[int]]:
        """The numbers of states, controls and general rows in each stage."""
        layout, size = self._layout, self.stages
        states = np.bincount(layout.at[layout.added], minlength=size)
        return {
            "nx": states.tolist(),
            "nu": (np.bincount(layout.at) - states).tolist(),
            "ng": np.bincount(self._row_stages, minlength=size).tolist(),
        }

    def load(self, program: Program, x: Floats, dual: Floats) -> Box:
        program.reuse_pattern(self._template)
        given, general, box = self.given, self._bounds.general, self._bounds.box(program)
        start = np.concatenate([x, self._layout.sums(program, x)])
        given["x0"][:] = start[self._sources] / self._all_scales
        parts = [part for stack in _stacks(program) for part in (stack.values, stack.constants)]
        np.concatenate([program.cost, *parts], out=given["p"])
        given["lbx"][self._columns] = box.lower / self._scales
        given["ubx"][self._columns] = box.upper / self._scales
        given["lbg"][self._rows] = program.lower[general]
        given["ubg"][self._rows] = program.upper[general]
        given["lam_x0"][self._columns] = self._weight * self._scales * box.multipliers(dual)
        given["lam_g0"][self._rows] = self._weight * dual[general]
        return box

    def primal(self) -> Floats:
        return np.asarray(self.found["x"][self._columns] * self._scales, np.float64)

    def dual(self, box: Box) -> Floats:
        dual = np.zeros(self._template.linear.size)
        dual[self._bounds.general] = self.found["lam_g"][self._rows]
        dual[box.rows] = box.row_multipliers(self.found["lam_x"][self._columns] / self._scales)
        return dual / self._weight

    def quadratic_model(self, damping: float) -> tuple[Symbols, Symbols]:
        """Symbols for `given`, and the QP in the step from `x0`, named as for `casadi.conic`."""
        x, f, g = self.nlp["x"], self.nlp["f"], self.nlp["g"]
        given = {name: casadi.SX.sym(name, len(values)) for name, values in self.given.items()}
        given |= {"x0": x, "p": self.nlp["p"]}
        diagonal = np.zeros(x.numel())
        diagonal[self._columns] = self._weight * damping * self._scales**2
        hessian, _ = casadi.hessian(f + casadi.dot(casadi.fmax(given["lam_g0"], 0), g), x)
        model = {
            "h": hessian + casadi.diag(diagonal),
            "g": casadi.densify(casadi.gradient(f, x)),
            "a": casadi.jacobian(g, x),
            "lba": given["lbg"] - g,
            "uba": given["ubg"] - g,
            "lbx": given["lbx"] - x,
            "ubx": given["ubx"] - x,
        }
        return given, model

    def _symbols(self, program: Program, row_order: Ints) -> Symbols:
        """`Program.evaluate`, with the parameters in the order of `load`."""
        layout, height = self._layout, program.linear.size
        stages, sums, copies = layout.stages, layout.sums, int(layout.lives.sum())
        unknowns = casadi.SX.sym("x", len(layout.order))
        numbered = np.argsort(layout.order).tolist()
        scaled, x = unknowns[numbered], (unknowns * self._all_scales)[numbered]
        cost = casadi.SX.sym("cost", len(program.cost))
        parameters = [cost]

        def affine(stack: Rows, rows: Ints, seen_from: Ints, extra: int = 0) -> casadi.SX:
            values = casadi.SX.sym("values", len(stack.values))
            constants = casadi.SX.sym("constants", stack.size)
            parameters.extend([values, constants])
            columns = stack.columns
            ages = np.minimum(seen_from - stages.of_columns[columns], layout.lives[columns] - 1)
            terms = values * x[(self._firsts[columns] + ages).tolist()]
            constants = casadi.vertcat(constants, casadi.SX.zeros(extra))
            return constants + _summed_into(rows, stack.size + extra, terms)

        linear = affine(program.linear, sums.rows, sums.entry_stages, len(sums.stages))
        linear += _summed_into(sums.taken_by, linear.numel(), x[copies:, 0])
        a, b = (affine(s, s.rows, stages.of_ratios[s.rows]) for s in _stacks(program)[1:])
        ratios = _summed_into(program.owners, height + 1, a**2 / b)
        links = scaled - casadi.vertcat(0, scaled[: copies - 1], linear[height:, 0])
        general = (linear[:height] + ratios[:-1])[self._bounds.general.tolist()]
        return {
            "x": unknowns,
            "p": casadi.vertcat(*parameters),
            "f": self._weight * (casadi.dot(cost, x[self._firsts.tolist()]) + ratios[-1]),
            "g": casadi.vertcat(links[layout.added.tolist(), 0], general)[row_order.tolist()],
        }


def _stacks(program: Program) -> tuple[Rows, ...]:
    return program.linear, program.numerators, program.denominators


def _summed_into(rows: Ints, size: int, terms: casadi.SX) -> casadi.SX:
    pattern = casadi.Sparsity.triplet(size, len(rows), rows.tolist(), list(range(len(rows))))
    return casadi.mtimes(casadi.SX.ones(pattern), terms)
