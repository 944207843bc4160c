// Package olg solves economies of overlapping generations: cohorts who work,
// save, raise children and retire, with a competitive firm, a pension system
// and a government.
//
// An [Economy] is plain data, and whatever is left out is absent. This is
// Diamond's economy, in which a pay-as-you-go pension arrives as news:
//
//	economy := olg.Economy{
//		Demography: olg.Demography{Adult: 1, Last: 2},
//		Retirement: olg.Schedule{2},
//		Household:  olg.Household{Beta: 0.5},
//		Firm:       olg.Firm{Alpha: 0.3, Depreciation: 1},
//		Pension:    olg.Pension{Scheme: olg.PayAsYouGo, Contribution: olg.Schedule{0, 0.1}},
//	}
//	path, err := economy.Solve(ctx, olg.Settings{Periods: 40})
//
// Period 0 is a steady state under the first value of every [Schedule]. All
// later values are announced at the start of period 1, as a surprise, and
// foresight is perfect from then on. A reform is a copy of the economy with
// other schedules; [FiscalGain] and [Welfare] compare two paths.
//
// Ages count from 0 at birth, and one period is one step of age. An adult is
// half of a couple, so what an adult consumes, works or owns is half the
// household's total. [NewDemography] builds a country from published rates, and
// [Demography.Observed] starts it from a counted population, with migration.
//
// The method is that of Auerbach and Kotlikoff, Dynamic Fiscal Policy (1987). Its households
// face no risk but death; for income risk, borrowing limits or housing, use package equilibrium.
package olg
