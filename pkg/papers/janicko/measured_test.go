package janicko

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// A sector's growth is that of its industries, weighted by gross output over the
// sector's value added (Domar weights), averaged over the two years.
func TestLongSeriesOfSectorProductivity(t *testing.T) {
	testenv.Long(t)
	const credit = "From the industry accounts of Elbadri and Vizcaino (2025), doi:10.5281/zenodo.17600449 (MIT licence)."
	accounts := testenv.Must(files.Read(t.Context(), testenv.Shared(t, "macro/EV_production_accounts_1947to2023.xlsx"), files.Options{Sheet: "Data_63Ind_1963to2023"}))
	columns := []frame.Column{frame.Sequence("year", 1987, 2009)}
	for _, sector := range []struct {
		name        string
		first, last float64
	}{{"z_m", 8, 26}, {"z_c", 7, 7}, {"z_s", 27, 61}} {
		const realEstate = 45
		industries := accounts.Between("industry_id", sector.first, sector.last).Filter(func(r frame.Row) bool { return r.Number("industry_id") != realEstate })
		logs := []float64{0}
		for year := 1988; year <= 2009; year++ {
			before, now := seriesOf(industries.Where("year", year-1)), seriesOf(industries.Where("year", year))
			growth := 0.0
			for i := range now["go"] {
				weight := (before["go"][i]/floats.Sum(before["va"]) + now["go"][i]/floats.Sum(now["va"])) / 2
				growth += weight * math.Log(now["tfpgo"][i]/before["tfpgo"][i])
			}
			logs = append(logs, logs[len(logs)-1]+growth)
		}
		index := make([]float64, len(logs))
		for i := range logs {
			index[i] = math.Exp(logs[i] - logs[1991-1987])
		}
		columns = append(columns, frame.Numbers(sector.name, index))
	}
	scoretest.Series(t, "productivity.csv", credit, frame.New(columns...))
}
