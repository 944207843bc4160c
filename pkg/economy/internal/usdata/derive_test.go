package usdata

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var record = flag.Bool("record", false, "write the derived tables from the public files")

func read(t *testing.T, name string) *frame.Frame {
	return testenv.Must(files.Read(t.Context(), testenv.Shared(t, name)))
}

func compare(t *testing.T, file, embedded, derived string) {
	t.Helper()
	if *record {
		if err := os.WriteFile(file, []byte(derived), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if derived != embedded {
		t.Errorf("%s should be:\n%s", file, derived)
	}
}

func TestMomentsFollowFromTheSurvey(t *testing.T) {
	survey := read(t, "households/scf_households.csv").Where("year", 2019)
	text := "group,first_age,last_age,college,owners,mortgaged,children,debt,wealth,income,house,rent\n"
	var everyone, trimmed []*frame.Frame
	for _, ages := range [][2]int{{22, 29}, {30, 39}, {40, 49}, {50, 59}, {60, 69}, {70, 79}, {80, 91}} {
		all := survey.Between("age", float64(ages[0]), float64(ages[1]))
		cut := testenv.Must(all.By("year").Weighted("weight").Quantile(0.95, "networth").Value(2019, "networth"))
		most := all.Between("networth", math.Inf(-1), cut)
		everyone, trimmed = append(everyone, all), append(trimmed, most)
		text += fmt.Sprintf("%d-%d,%[1]d,%[2]d,-1,%s\n", ages[0], ages[1], describe(all, most))
	}
	for college, name := range []string{"no degree", "degree"} {
		educated := func(r frame.Row) bool { return (r.Number("edcl") == 4) == (college == 1) }
		text += fmt.Sprintf("%s,22,91,%d,%s\n", name, college, describe(frame.Stack(everyone...).Filter(educated), frame.Stack(trimmed...).Filter(educated)))
	}
	compare(t, "moments.csv", momentsFile, text)
}

// describe takes shares and children from all households, and dollars from the trimmed ones.
func describe(all, trimmed *frame.Frame) string {
	mean := func(f *frame.Frame, column string) float64 {
		return testenv.Must(f.By("year").Weighted("weight").Mean(column).Value(2019, column))
	}
	owners := all.Where("owner", 1).Derive("mortgaged", func(r frame.Row) float64 { return min(r.Number("mrthel"), 1) })
	tenants := trimmed.Where("owner", 0).Filter(func(r frame.Row) bool { return r.Number("rent") > 0 })
	return fmt.Sprintf("%.3f,%.3f,%.3f,%.0f,%.0f,%.0f,%.0f,%.0f", mean(all, "owner"), mean(owners, "mortgaged"), mean(all, "kids"),
		mean(trimmed, "mrthel"), mean(trimmed, "networth"), mean(trimmed, "income"), mean(trimmed.Where("owner", 1), "houses"), 12*mean(tenants, "rent"))
}

func TestSurvivalFollowsFromTheLifeTables(t *testing.T) {
	men := testenv.Must(read(t, "mortality/PerLifeTables_M_Hist_TR2020.csv").Where("year", 2017).Numbers("lx"))
	women := testenv.Must(read(t, "mortality/PerLifeTables_F_Hist_TR2020.csv").Where("year", 2017).Numbers("lx"))
	var text strings.Builder
	text.WriteString("age,survivors\n")
	for age := 0; men[age]+women[age] > 0; age++ {
		fmt.Fprintf(&text, "%d,%g\n", age, (men[age]+women[age])/2)
	}
	compare(t, "survival.csv", survivalFile, text.String())
}

func TestSurvivalLiesBetweenThePublishedRatesOfMenAndWomen(t *testing.T) {
	if *record {
		t.Skip("the embedded table is the old one")
	}
	if dying := 1 - Survival(65, 66); dying < 0.009874 || dying > 0.016013 {
		t.Errorf("%g of those aged 65 die", dying)
	}
	testenv.Near(t, "survival to 200", Survival(65, 200), 0, 0)
}
