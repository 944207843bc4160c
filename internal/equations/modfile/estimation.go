package modfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// Priors is a block estimated_params, estimated_params_init or estimated_params_bounds.
type Priors struct {
	Block          string
	UseCalibration bool
	Lines          []Prior
}

// Prior is one line of such a block. What it leaves out is nil.
type Prior struct {
	At Position
	Target
	Start, Lower, Upper *expr.Node
	// Shape is a name such as beta_pdf, or empty for maximum likelihood.
	Shape string
	// Numbers are the prior's mean, standard deviation, and third and fourth parameters.
	Numbers [4]*expr.Node
}

// TargetName is a parameter's name, or as in "stderr e" and "corr e, u".
func (f *File) TargetName(t Target) string {
	symbols := f.Exo
	if t.Measured {
		symbols = f.Endo
	}
	switch t.Kind {
	case "":
		return f.Params[t.A].Name
	case "corr":
		return "corr " + symbols[t.A].Name + ", " + symbols[t.B].Name
	}
	return t.Kind + " " + symbols[t.A].Name
}

// Target reverses [File.TargetName].
func (f *File) Target(name string) (t Target, err error) {
	defer func() {
		if err != nil { // a name has no line
			err = errors.Unwrap(err)
		}
	}()
	defer catch(&err)
	p := &parser{scanner: scanner{source: name}, file: f}
	p.next()
	t = p.target()
	if p.token.kind != endOfText {
		p.expected("the end of the name")
	}
	return t, nil
}

func (p *parser) target() Target {
	for _, kind := range []string{"stderr", "corr"} {
		if p.peek().kind == word && p.accept(kind) {
			return p.shockTarget(kind)
		}
	}
	return Target{A: p.symbol("parameter", expr.Param).Index}
}

// forEstimation reads a statement whose faults matter only if the file goes on to estimate.
func forEstimation(read, skip reader) reader {
	return func(p *parser, at Position, keyword string) {
		start := p.scanner
		err := func() (err error) {
			defer catch(&err)
			read(p, at, keyword)
			return nil
		}()
		if err != nil {
			p.scanner, p.file.EstimationFault = start, cmp.Or(p.file.EstimationFault, err)
			skip(p, at, keyword)
		}
	}
}

func (p *parser) observed(Position, string) {
	p.file.Observed = nil
	for !p.accept(";") {
		name, v := p.token.text, p.symbol("variable", expr.Endo).Index
		if slices.Contains(p.file.Observed, v) {
			p.fail("varobs lists %s twice", name)
		}
		p.file.Observed = append(p.file.Observed, v)
		p.accept(",")
	}
}

func (p *parser) trends(at Position, keyword string) {
	p.expect(";")
	for p.more(at, keyword) {
		p.file.Trends = append(p.file.Trends, Assignment{p.at(), p.symbol("variable", expr.Endo), p.bracketed()})
		p.expect(";")
	}
}

const shapes = "beta_pdf gamma_pdf normal_pdf uniform_pdf inv_gamma_pdf inv_gamma1_pdf inv_gamma2_pdf weibull_pdf"

func (p *parser) priors(at Position, keyword string) {
	options := p.options(keyword, optionSet{used: "use_calibration", harmless: "overwrite"}).Options
	block := Priors{Block: keyword, UseCalibration: options["use_calibration"] != 0}
	p.expect(";")
	for p.more(at, keyword) {
		line := Prior{At: p.at(), Target: p.target()}
		// The fields are filled in turn, until a shape moves on to its own.
		fields := []**expr.Node{&line.Start, &line.Lower, &line.Upper}
		if keyword == "estimated_params_bounds" {
			fields = fields[1:]
		}
		for p.accept(",") {
			name := strings.ToLower(p.token.text)
			switch {
			case strings.HasSuffix(name, "_pdf") && !listed(shapes, name):
				p.fail("%w", suggest.Unknown("prior", name, strings.Fields(shapes)))
			case listed(shapes, name) && line.Shape == "" && keyword == "estimated_params":
				var scale *expr.Node // of the proposal, which is tuned here
				line.Shape, fields = name, []**expr.Node{&line.Numbers[0], &line.Numbers[1], &line.Numbers[2], &line.Numbers[3], &scale}
				p.next()
			case len(fields) == 0:
				p.expected(`";"`)
			case p.is(",") || p.is(";"):
				fields = fields[1:]
			default:
				*fields[0], fields = p.formula(), fields[1:]
			}
		}
		p.expect(";")
		block.Lines = append(block.Lines, line)
	}
	p.file.Statements = append(p.file.Statements, block)
}

// The options of estimation and calib_smoother that are acted on, and those that
// choose Dynare's algorithms or output.
const (
	dataOptions = `datafile xls_sheet xls_range nobs first_obs presample prefilter loglinear logdata lik_init diffuse_filter
		kalman_algo noconstant filtered_vars smoother `
	filterOptions = `kalman_tol diffuse_kalman_tol use_univariate_filters_if_singularity_is_detected fast_kalman_filter
		rescale_prediction_error_covariance selected_variables_only consider_all_endogenous consider_all_endogenous_and_auxiliary
		consider_only_observed smoother_redux constant `
	samplerOptions = `mh_jscale mh_init_scale mh_tune_jscale mh_tune_guess mh_recover mcmc_jumping_covariance posterior_sampling_method
		posterior_sampler_options use_penalized_objective_for_hessian cova_compute sub_draws posterior_max_subsample_draws optim
		silent_optimizer huge_number analytic_derivation analytic_derivation_mode plot_priors nodiagnostic posterior_nograph
		posterior_graph no_posterior_kernel_density taper_steps geweke_interval mode_check mode_check_neighbourhood_size
		mode_check_symmetric_plots mode_check_number_of_points raftery_lewis_diagnostics raftery_lewis_qrs dirname `
	// UnmadeOutput are the options that ask for results which are not computed.
	UnmadeOutput = `moments_varendo filter_step_ahead filter_covariance filter_decomposition smoothed_state_uncertainty
		updated_covariance load_mh_file load_results_after_load_mh`
)

// textOption reads the name of a file or a choice, in quotes or not.
func (p *parser) textOption() string {
	if p.token.kind == quoted {
		return p.next()
	}
	if p.is(",") || p.is(")") {
		p.expected("a name")
	}
	from := p.token.from
	p.skipValue()
	return strings.TrimSpace(firstLine(p.source[from:p.previous.from]) + p.previous.text)
}

var savesData = lazyregexp.New(`^datatomfile\s*\(\s*'([^']+)'`)

// saveData reads datatomfile, which hands a simulation to a later estimation.
func (p *parser) saveData() bool {
	match := savesData.FindStringSubmatch(firstLine(p.source[p.token.from:]))
	if match == nil {
		return false
	}
	p.file.Statements = append(p.file.Statements, Command{At: p.at(), Name: "datatomfile", Texts: map[string]string{"saved": match[1]}})
	p.skipLine()
	return true
}
