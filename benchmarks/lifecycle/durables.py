"""Time the nested EGM of ConsumptionSavingNotebooks, as Numba compiles it."""

import importlib
import sys
from pathlib import Path

import numpy as np
from timing import best, read_task, write_result


def main() -> None:
    task = read_task()
    sys.path.insert(0, str(Path(task["notebooks"]) / "02. DurableConsumptionModel"))
    build = importlib.import_module("DurableConsumptionModel").DurableConsumptionModelClass

    def sized(periods: int, states: int, cash: int) -> dict[str, object]:
        sizes = {"Np": states, "Nn": states, "Nm": cash, "Nx": cash, "Na": cash}
        return {"solmethod": "negm", "T": periods, "simN": task["households"], **sizes}

    tiny = build(name="tiny", par=sized(2, 3, 3))
    compiling = best(1, lambda: tiny.solve(do_assert=False))
    model = build(name="benchmark", par=sized(50, task["states"], task["cash"]))
    seconds = best(task["runs"], lambda: model.solve(do_assert=False))
    model.simulate(do_euler_error=True)
    write_result(
        "consav",
        seconds=seconds,
        compile=compiling,
        euler=float(np.nanmean(model.sim.euler_error_rel)),
        # The value of keeping, at the first age, is kept as -1/v.
        answers=[-1 / model.sol.inv_v_keep[0, p, n, m] for p, n, m in task["points"]],
    )


if __name__ == "__main__":
    main()
