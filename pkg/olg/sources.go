package olg

import (
	"fmt"

	"github.com/hearth-econ/hearth/internal/data/vital"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// UNMortality reads a country, by name or code, from the central death rates of
// World Population Prospects (mxF and mxM), and pools the sexes. A rate holds
// throughout its age group.
func UNMortality(country string, women, men *frame.Frame) *frame.Frame {
	return carry(vital.UNMortality(country, women, men))
}

// UNFertility reads a country from World Population Prospects: the percentages
// of births by age (percentASFR), and one or more tables of total fertility (tfr,
// then tfrprojMed for the projection).
func UNFertility(country string, percentages *frame.Frame, totals ...*frame.Frame) *frame.Frame {
	return carry(vital.UNFertility(country, percentages, totals...))
}

// UNPopulation reads a country from the counts of World Population Prospects
// (popF and popM), under the columns year, age and people, for [Demography.Observed].
// A smooth curve shares each group among its ages and keeps its total. Stack a
// second table, from popFprojMed and popMprojMed, for the projection.
func UNPopulation(country string, women, men *frame.Frame) *frame.Frame {
	return carry(vital.UNPopulation(country, women, men))
}

// EurostatFertility reads a country, by a code such as "PL", from Eurostat's
// fertility rates by age (demo_frate). Years with gaps from 15 to 49 are left out.
func EurostatFertility(country string, table *frame.Frame) *frame.Frame {
	return carry(vital.EurostatFertility(country, table))
}

// EurostatMortality reads a country, by a code such as "PL", from Eurostat's life
// tables (demo_mlifetable). The open age group takes the rate of the age before
// it. Years with gaps below 80 are left out.
func EurostatMortality(country string, table *frame.Frame) *frame.Frame {
	return carry(vital.EurostatMortality(country, table))
}

// LifeTables reads national life tables with the columns year, age and qx, at
// single ages from 0. A table starts wherever the age returns to 0, and those of
// one year, such as men's and women's, are pooled. If a file has no year, add
// one with [frame.Frame.Tagged].
func LifeTables(tables ...*frame.Frame) *frame.Frame {
	return carry(vital.LifeTables(tables...))
}

// carry puts a reader's error in its frame, so that calls can be nested.
func carry(table *frame.Frame, err error) *frame.Frame {
	if err != nil {
		return frame.Failed(fmt.Errorf("olg: %w", err))
	}
	return table
}
