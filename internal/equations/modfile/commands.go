package modfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
)

// An optionSet lists the options that are acted on, and those that only tune
// Dynare's own algorithms or output. Any other is refused.
type optionSet struct{ used, harmless string }

const (
	modelOptions = `use_dll block bytecode cutoff mfs no_static differentiate_forward_vars parallel_local_files
		balanced_growth_test_tol linear_decomposition`
	solverOptions = `maxit tolf tolx noprint print stack_solve_algo solve_algo no_homotopy markowitz robust_lin_solve
		minimal_solving_periods`
	displayOptions = "nograph graph nodisplay graph_format noprint print tex "
	ruleOptions    = displayOptions + `irf_plot_threshold solve_algo qz_zero_threshold k_order_solver aim_solver dr dr_cycle_reduction_tol
		dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter sylvester sylvester_fixed_point_tol lyapunov
		lyapunov_fixed_point_tol lyapunov_doubling_tol contemporaneous_correlation dr_display_tol `
	occbinOptions  = "simul_periods simul_check_ahead_periods"
	occbinTuning   = "simul_maxit simul_curb_retrench simul_periodic_solution simul_debug"
	outputCommands = `rplot occbin_graph occbin_write_regimes plot_shock_decomposition squeeze_shock_decomposition model_info model_diagnostics write_latex_dynamic_model write_latex_static_model
		write_latex_original_model write_latex_steady_state_model write_latex_parameter_table write_latex_definitions
		write_latex_prior_table collect_latex_files save_params_and_steady_state dynatype dynasave
		print_bytecode_dynamic_model print_bytecode_static_model`
	// These blocks act only through commands that are refused.
	unusedBlocks = `optim_weights
		osr_params_bounds conditional_forecast_paths shock_groups moment_calibration irf_calibration`
)

var commandOptions = map[string]optionSet{
	"steady":                   {"nocheck", "maxit tolf tolx solve_algo markowitz homotopy_mode homotopy_steps noprint"},
	"check":                    {"", "solve_algo qz_zero_threshold"},
	"resid":                    {"", "non_zero"},
	"perfect_foresight_setup":  {"periods", ""},
	"perfect_foresight_solver": {"lmmcp", solverOptions},
	"simul":                    {"periods lmmcp", solverOptions},
	"stoch_simul": {
		`order irf periods drop ar hp_filter loglinear pruning relative_irf irf_shocks nomoments nocorr
		nodecomposition nofunctions linear conditional_variance_decomposition`,
		ruleOptions + "hp_ngrid filtered_theoretical_moments_grid replic simul_replic",
	},
	"estimation": {
		dataOptions + `order mode_compute mode_file mh_replic mh_nblocks mh_drop mh_conf_sig conf_sig prior_trunc forecast
		bayesian_irf irf irf_shocks relative_irf ar conditional_variance_decomposition ` + UnmadeOutput,
		filterOptions + samplerOptions + ruleOptions,
	},
	"calib_smoother":      {dataOptions + "parameter_set " + UnmadeOutput, filterOptions},
	"shock_decomposition": {dataOptions + "parameter_set", displayOptions + "use_shock_groups colormap"},
	"smoother2histval":    {},
	"forecast":            {"periods conf_sig", displayOptions},
	"occbin_setup":        {occbinOptions, occbinTuning},
	"occbin_solver":       {occbinOptions, occbinTuning},
}

// refused gives the advice for each command that is not supported.
var refused = func() map[string]string {
	advice := map[string]string{}
	for keywords, text := range map[string]string{
		`method_of_moments identification dynare_sensitivity sensitivity prior_function
		posterior_function model_comparison realtime_shock_decomposition
		initial_condition_decomposition dsample data prior unit_root_vars
		bvar_density bvar_forecast sbvar ms_estimation ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf
		ms_forecast ms_variance_decomposition markov_switching svar svar_identification`: "remove it to run the other commands",
		`planner_objective ramsey_model ramsey_policy ramsey_constraints discretionary_policy evaluate_planner_objective
		osr osr_params`: "write the planner's first-order conditions or a policy rule in the model",
		`trend_var log_trend_var`: "write the model in stationary variables",
		`homotopy_setup`:          "set the final values directly, since homotopy is tried unasked",
		`initval_file histval_file load_params_and_steady_state`: "write the values in the file",
		`mshocks`: "give the levels in a shocks block",
		`conditional_forecast plot_conditional_forecast det_cond_forecast extended_path change_type var_remove
		model_remove model_replace model_options perfect_foresight_with_expectation_errors_setup
		perfect_foresight_with_expectation_errors_solver var_model trend_component_model var_expectation_model pac_model
		pac_target_info epilogue generate_irfs matched_moments matched_irfs filter_initial_state heteroskedastic_shocks
		deterministic_trends init2shocks`: "docs/dynare.md lists what is",
	} {
		for keyword := range strings.FieldsSeq(keywords) {
			advice[keyword] = text
		}
	}
	return advice
}()

func listed(list, name string) bool { return slices.Contains(strings.Fields(list), name) }

// wholeOptions gives the range of each option that is a count.
var wholeOptions = map[string][2]int{
	"order": {1, 100}, "irf": {0, 10_000}, "periods": {0, MaxPeriods}, "drop": {0, MaxPeriods}, "ar": {0, 1000},
	"nobs": {1, MaxPeriods}, "first_obs": {1, 10_000_000}, "presample": {0, MaxPeriods}, "prefilter": {0, 1}, "lik_init": {1, 3},
	"kalman_algo": {0, 4}, "mode_compute": {0, 200}, "mh_replic": {0, 100_000_000}, "mh_nblocks": {1, 256}, "forecast": {0, 10_000},
	"simul_periods": {1, MaxPeriods}, "simul_check_ahead_periods": {1, 10_000},
}

func (p *parser) options(keyword string, set optionSet) Command {
	c := Command{Name: keyword, Options: map[string]float64{}, Texts: map[string]string{}}
	if !p.accept("(") {
		return c
	}
	for !p.accept(")") {
		at := p.at()
		if keyword == "resid" && p.token.kind == number {
			p.next() // the old form, resid(1)
			continue
		}
		name := strings.ToLower(p.take(word, "an option"))
		switch {
		case listed(set.used, name):
			p.option(&c, name)
		case listed(set.harmless, name):
			// Dynare's algorithms 10 and 11 are the two that respect bounds.
			if p.accept("=") && name == "solve_algo" && listed("10 11", p.token.text) {
				c.Options["lmmcp"] = 1
			}
			p.skipValue()
		default:
			refuse(at, fmt.Sprintf("the option %s of %s", name, keyword), "docs/dynare.md lists what is")
		}
		if c.Options["order"] > 2 {
			refuse(at, fmt.Sprintf("order=%g", c.Options["order"]), "choose order 1 or 2")
		}
		p.accept(",")
	}
	return c
}

func (p *parser) option(c *Command, name string) {
	limits, whole := wholeOptions[name]
	switch {
	case whole:
		p.expect("=")
		c.Options[name] = float64(p.integer(name, limits[0], limits[1]))
	case listed("datafile mode_file xls_sheet xls_range parameter_set", name):
		p.expect("=")
		c.Texts[name] = p.textOption()
	case listed(UnmadeOutput, name):
		c.Options[name] = 1
		p.accept("=")
		p.skipValue()
	case listed("hp_filter mh_drop mh_conf_sig conf_sig prior_trunc", name):
		p.expect("=")
		c.Options[name] = p.number()
	case name == "irf_shocks":
		p.expect("=")
		for p.expect("("); !p.accept(")"); p.accept(",") {
			c.Shocks = append(c.Shocks, p.symbol("shock", expr.Exo).Index)
		}
	case name == "conditional_variance_decomposition":
		p.expect("=")
		for list := p.accept("["); ; p.accept(",") {
			first := p.integer("a horizon", 1, 10_000)
			last := first
			if p.accept(":") {
				last = p.integer("a horizon", first, 10_000)
			}
			for h := first; h <= last; h++ {
				c.Horizons = append(c.Horizons, h)
			}
			if len(c.Horizons) > 1000 {
				p.fail("there are more than 1000 horizons, which is the limit")
			}
			if !list || p.accept("]") {
				break
			}
		}
	default:
		c.Options[name] = 1
	}
}

func (p *parser) skipValue() {
	for depth := 0; depth > 0 || !p.is(",") && !p.is(")"); p.next() {
		switch {
		case p.token.kind == endOfText || p.is(";"):
			p.expected(`")"`)
		case p.is("(") || p.is("["):
			depth++
		case p.is(")") || p.is("]"):
			depth--
		}
	}
}

func (p *parser) command(at Position, keyword string) {
	if p.hazard != nil {
		panic(failure{p.hazard})
	}
	p.simulated = true
	for _, name := range p.fresh {
		p.early[name] = true
	}
	p.fresh = nil
	c := p.options(keyword, commandOptions[keyword])
	c.At = at
	if listed("estimation calib_smoother shock_decomposition", keyword) {
		p.checkEstimation(c)
	}
	for listed("stoch_simul estimation calib_smoother shock_decomposition forecast", keyword) && !p.is(";") {
		v := p.symbol("variable", expr.Endo).Index
		if !slices.Contains(c.Variables, v) {
			c.Variables = append(c.Variables, v)
		}
		p.accept(",")
	}
	p.expect(";")
	p.file.Statements = append(p.file.Statements, c)
}

func (p *parser) checkEstimation(c Command) {
	switch {
	case p.file.EstimationFault != nil:
		panic(failure{p.file.EstimationFault})
	case c.Options["order"] > 1:
		refuse(c.At, "estimation at second order", "choose order=1")
	case len(p.file.Constraints) > 0:
		refuse(c.At, c.Name+" with occbin_constraints", "estimate the model without them, and then simulate it with them")
	}
}

// periods reads the old statement "periods 100;".
func (p *parser) periods(at Position, keyword string) {
	p.accept("=")
	count := p.integer(keyword, 0, MaxPeriods)
	p.expect(";")
	p.file.Statements = append(p.file.Statements, Command{At: at, Name: keyword, Options: map[string]float64{keyword: float64(count)}})
}

func (p *parser) skipCommand(at Position, keyword string) {
	p.file.Skipped = append(p.file.Skipped, at)
	for !p.accept(";") {
		if p.token.kind == endOfText || p.token.kind == word && readers[p.token.text] != nil {
			failAt(at, `%s needs a closing ";"`, keyword)
		}
		p.next()
	}
}

func (p *parser) skipBlock(at Position, keyword string) {
	p.file.Skipped = append(p.file.Skipped, at)
	for p.more(at, keyword) {
		p.next()
	}
}
