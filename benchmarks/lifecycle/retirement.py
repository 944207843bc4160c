"""Time dcegm's compiled solver on the retirement model. Choice 0 is to work."""

from typing import Any

import dcegm
import jax
import jax.numpy as jnp
import numpy as np
from dcegm.toy_models.cons_ret_model_dcegm_paper import create_state_space_function_dict
from timing import best, read_task, write_result

jax.config.update("jax_enable_x64", True)

PARAMS = {
    "discount_factor": 0.98,
    "interest_rate": 0.0,
    "income_shock_mean": 0.0,
    "income_shock_std": 1.0,
    "taste_shock_scale": 2.2204e-16,  # how dcegm's examples say none
}


def budget(lagged_choice: Any, asset_end_of_previous_period: Any, income_shock_previous_period: Any) -> Any:
    wage = (1 - lagged_choice) * 20 * jnp.exp(income_shock_previous_period)
    return jnp.maximum(asset_end_of_previous_period + wage, 1e-8)  # keeps the logarithm finite


def main() -> None:
    task = read_task()
    model = dcegm.setup_model(
        model_config={
            "n_periods": task["periods"],
            "choices": [0, 1],
            "continuous_states": {"assets_end_of_period": jnp.array(task["savings"])},
            "n_quad_points": len(task["shocks"]),
        },
        model_specs={"n_choices": 2},
        state_space_functions=create_state_space_function_dict(),
        utility_functions={
            "utility": lambda consumption, choice: jnp.log(consumption) - (1 - choice),
            "marginal_utility": lambda consumption: 1 / consumption,
            "inverse_marginal_utility": lambda marginal_utility: 1 / marginal_utility,
        },
        utility_functions_final_period={
            "utility": lambda wealth, choice: jnp.log(wealth) - (1 - choice),
            "marginal_utility": lambda wealth: 1 / wealth,
        },
        budget_constraint=budget,
    )
    # Both programs integrate over the same nodes.
    model.income_shock_draws_unscaled = jnp.log(jnp.array(task["shocks"]))
    model.income_shock_weights = jnp.array(task["chances"])
    solve = model.get_solve_func()
    first = best(1, lambda: solve(PARAMS).value.block_until_ready())
    seconds = best(task["runs"], lambda: solve(PARAMS).value.block_until_ready())

    periods = np.array(task["ages"]) - 1
    workers = {"period": periods, "lagged_choice": 0 * periods, "assets_begin_of_period": np.array(task["cash"])}
    solution = solve(PARAMS)
    (working, work_value), (retiring, retire_value) = (
        solution.policy_and_value_for_states_and_choices(dict(workers), 0 * periods + choice) for choice in (0, 1)
    )
    answers = np.where(work_value > retire_value, working, retiring)
    write_result("dcegm", seconds=seconds, compile=first - seconds, answers=answers.tolist())


if __name__ == "__main__":
    main()
