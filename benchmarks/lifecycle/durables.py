"""Time the nested EGM of ConsumptionSavingNotebooks, as Numba compiles it."""

import importlib
import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np
import timing
from timing import best, numba_compile_seconds, read_task, write_result


def keep_compiled_code(model: Any) -> None:
    """Let Numba use its disk cache, which needs argument types that it can import by name."""
    for kind in model._ns_specs["namedtuple"].values():
        kind.__module__ = timing.__name__
        setattr(timing, kind.__name__, kind)
    sys.modules["post_decision"].compute_wq.enable_caching()
    sys.modules["negm"].solve_keep.enable_caching()  # Numba cannot keep the other two steps
    simulate = sys.modules["simulate"]
    for name in "lifecycle", "euler_errors":  # not timed, and quicker to compile for one thread
        setattr(simulate, name, numba.njit(cache=True)(getattr(simulate, name).py_func))


def main() -> None:
    task = read_task()
    sys.path.insert(0, str(Path(task["notebooks"]) / "02. DurableConsumptionModel"))
    build = importlib.import_module("DurableConsumptionModel").DurableConsumptionModelClass
    model = build(name="benchmark", par={"solmethod": "negm", "simN": task["households"]})
    keep_compiled_code(model)

    def solve(periods: int, states: int, cash: int) -> float:
        par = model.par
        par.T, par.Np, par.Nn, par.Nm, par.Nx, par.Na = periods, states, states, cash, cash, cash
        model.allocate()
        return best(1, lambda: model.solve(do_assert=False))

    compiling = numba_compile_seconds(lambda: solve(2, 3, 3))
    seconds = solve(50, task["states"], task["cash"])
    model.simulate(do_euler_error=True)

    def value(p: int, n: int, m: int) -> float:
        par, sol = model.par, model.sol  # values are stored as -1/v
        adjusting = np.interp(par.grid_m[m] + (1 - par.tau) * par.grid_n[n], par.grid_x, sol.inv_v_adj[0, p])
        return float(-1 / max(sol.inv_v_keep[0, p, n, m], adjusting))

    write_result(
        "consav",
        seconds=seconds,
        compile=compiling,
        euler=float(np.nanmean(model.sim.euler_error_rel)),
        answers=[value(*point) for point in task["points"]],
    )


if __name__ == "__main__":
    main()
