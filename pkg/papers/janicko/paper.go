package janicko

import (
	"context"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

// Paper describes the replication to the command line, sweeps and the site.
var Paper = &paper.Spec[Params]{
	Info: paper.Info{
		Name:     "janicko",
		Authors:  "Janíčko",
		Title:    "Housing price changes, general equilibrium and welfare",
		Question: "When credit and productivity move house prices, do borrowers or lenders gain?",
		Data: "No data are needed to solve the model. The paper does not list the US series behind its shocks or its GMM estimates, " +
			"so the shocks are fitted to its printed tables and the estimates are taken as given.",
	},
	Defaults: Defaults,
	Tables:   tables(),
	Figures:  figures(),
	Score:    Scorecard,

	Estimator: Estimate,
	Datasets:  datasets(),
}

// Table computes a table by name: T1 to T11 as in the paper; the paths ltv,
// productivity, services, us_1992_2000 and us_2003_2009 by the parameters'
// Method; and welfare, shocks, errata and accuracy.
func Table(ctx context.Context, p Params, name string) (*frame.Frame, error) {
	return Paper.Table(ctx, p, name)
}

// Figure draws a figure by name: F1 to F4 as in the paper; the paths ltv,
// productivity and services; and rule_errors.
func Figure(ctx context.Context, p Params, name string) (*chart.Chart, error) {
	return Paper.Figure(ctx, p, name)
}
