"""Runs CasADi's functions on fixed arrays, which spares the conversion to its matrices."""

from collections.abc import Mapping

import casadi
import numpy as np

from ....common.units import Floats
from .smooth_form import SmoothForm, Symbols


class Buffered:
    """Inputs that are not in `given` are zero. `found` has the stored entries of each output."""

    def __init__(self, function: casadi.Function, given: Mapping[str, Floats]) -> None:
        zeros = {name: np.zeros(function.nnz_in(name)) for name in function.name_in()}
        self._function, self._given = function, {**zeros, **given}
        self._buffer, self._run = function.buffer()
        self.found = {name: np.zeros(function.nnz_out(name)) for name in function.name_out()}

    def run(self) -> None:
        # Some solvers overwrite the buffer's pointers, so each run sets them again.
        for index, values in enumerate(self._given.values()):
            self._buffer.set_arg(index, values.data)
        for index, values in enumerate(self.found.values()):
            self._buffer.set_res(index, values.data)
        self._run()

    def iterations(self) -> int | None:
        """Of a solver's last run, if that succeeded."""
        stats = self._buffer.stats()
        return int(stats["iter_count"]) if stats["success"] else None


def evaluation(inputs: Symbols, outputs: Symbols, given: Mapping[str, Floats]) -> Buffered:
    signature = [*inputs.values()], [*outputs.values()], [*inputs], [*outputs]
    function = casadi.Function("evaluation", *signature, {"allow_duplicate_io_names": True})
    return Buffered(function, given)


class NlpSolver:
    """One of CasADi's solvers of nonlinear programs, with the exact Hessian."""

    def __init__(self, plugin: str, form: SmoothForm, options: Mapping[str, object]) -> None:
        options = {"print_time": False, "calc_lam_p": False, **options}
        self._solver = Buffered(casadi.nlpsol("nlp", plugin, form.nlp, options), form.given)
        self.form = form
        form.found = {name: self._solver.found[name] for name in form.found}

    def run(self) -> int | None:
        self._solver.run()
        return self._solver.iterations()
