package files_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// spots maps "key=value key=value column" to the mean of the column in the rows that match.
type spots map[string]float64

var publicFiles = []struct {
	name          string
	options       files.Options
	rows, columns int
	spots         spots
}{
	{name: "mortality/PerLifeTables_M_Hist_TR2020.csv", rows: 14160, columns: 14, spots: spots{"year=2017 age=65 qx": 0.016013, "year=2017 age=65 ex": 17.89}},
	{name: "mortality/PerLifeTables_F_Hist_TR2020.csv", rows: 14160, columns: 14, spots: spots{"year=2017 age=65 qx": 0.009874, "year=2017 age=65 ex": 20.45}},
	{name: lifeTables, rows: 202, columns: 8, spots: spots{"sex=1 age=0 ex": 66.23}},
	{lifeTables, files.Options{Sheet: "2022"}, 202, 8, spots{"sex=1 age=0 qx": 0.00408, "sex=1 age=0 ex": 73.42, "sex=2 age=0 ex": 81.06}},
	{name: "population/nc-est2019-agesex-res.csv", rows: 306, columns: 14, spots: spots{"sex=0 age=999 census2010pop": 308745538, "sex=0 age=999 popestimate2019": 328239523}},
	{name: "wpp/wpp2019_tfr.txt", rows: 2, columns: 17, spots: spots{"name=Poland 2015-2020": 1.4202, "name=Hungary 2015-2020": 1.4911}},
	{name: "wpp/wpp2019_popF.txt", rows: 42, columns: 18, spots: spots{"name=Poland age=0-4 2020": 917.595}},
	{name: "wpp/wpp2024_tfr.txt", rows: 2, columns: 77, spots: spots{"country=Poland 2023": 1.299428, "country=Hungary 2023": 1.485969}},
	{name: "wpp/wpp2024_tfrprojMed.txt", rows: 2, columns: 79, spots: spots{"country=Poland 2100": 1.491561}},
	{name: "fertility/cfr_edu_region_spdf_table.csv", rows: 109, columns: 22, spots: spots{"geo=HU10 fert_low": 2.14, "geo=HU10 fert_medium": 1.63, "geo=HU10 fert_high": 1.59}},
	{name: "pensions/Parametry-III_2025.xlsx", rows: 87, columns: 13},
	{"pensions/Parametry-III_2025.xlsx", files.Options{Range: "A3:J89", Names: strings.Fields("year b c wage e f g h i indexation")}, 87, 10, spots{"year=2014 wage": 3783.46, "year=2014 indexation": 1.0206}},
	{name: "eurostat/estat_demo_frate.tsv", rows: 2565 * 64, columns: 8, spots: spots{"age=TOTAL agedef=COMPLET geo=HU time=2019 value": 1.55471, "age=Y30 agedef=COMPLET geo=PL time=2010 value": 0.09563}},
	{name: "eurostat/ilc_lvho02_cut.tsv", rows: 1428 * 18, columns: 7, spots: spots{"incgrp=TOTAL hhtyp=TOTAL tenure=OWN geo=PL time=2010 flag=b value": 81.3, "incgrp=TOTAL hhtyp=TOTAL tenure=OWN geo=HU time=2019 value": 91.7}},
	{name: "eurostat/estat_demo_fordagec_PL_HU.csv", rows: 740, columns: 21, spots: spots{"time_period=2019 age=TOTAL geo=HU obs_value": 93100, "time_period=2019 age=TOTAL geo=PL obs_value": 374954, "time_period=2019 age=Y30 geo=HU obs_value": 6002}},
	{name: "households/SCF_10pct.csv", rows: 5817, columns: 21, spots: spots{"owner": 4015.0 / 5817}},
	{name: "households/WealthIncomeStats.csv", rows: 680, columns: 12, spots: spots{"educ=All year=All age_grp=All obs": 210500, "educ=All year=All age_grp=All lnwealth.mean": 4.69273539454396}},
	{name: "housing/HPI_AT_state.csv", rows: 9027, columns: 5, spots: spots{"place=CA date=2006Q4 index": 640.87}},
	{name: "housing/HPI_AT_us_and_census.csv", rows: 1770, columns: 5, spots: spots{"place=USA year=2006 quarter=4 index": 376.85}},
	{name: "housing/fhfa_state_mean_median_prices.csv", rows: 2184, columns: 4, spots: spots{"state=US year-quarter=2006Q2 median_price": 223234, "state=CA year-quarter=2006Q2 median_price": 525761}},
	{name: "housing/histtab19.xlsx", rows: 155, columns: 7},
	{"housing/histtab19.xlsx", files.Options{Range: "B4:C9"}, 1, 2, spots{"u.s.": 63.8, "under_35_years": 37.1}},
	{"housing/histtab19.xlsx", files.Options{Range: "B192:B192", Names: []string{"us"}}, 1, 1, spots{"us": 65.7}},
	{"housing/hist_tab12a_v2015.xlsx", files.Options{Range: "A5:G11", HeaderRows: 5}, 1, 7, spots{"2000_total": 102584, "2000_owner": 69222, "2002/r_owner": 71517}},
	{"housing/hist_tab12a_v2015.xlsx", files.Options{Range: "B14:C14", Names: []string{"all", "owners"}}, 1, 2, spots{"all": 9941, "owners": 5418}},
	{name: "housing/RHORUSQ156N.csv", rows: 83, columns: 2, spots: spots{"date=2004-04-01 rhorusq156n": 69.2}},
	{name: "mobility/1112inmigall.csv", rows: 408, columns: 144, spots: spots{"statefips=01 agi_stub=0 total_n1_0": 1679103, "state=AL agi_stub=0 total_n1_1": 172506, "state=AL agi_stub=0 outflow_n1_1": 12067}},
	{name: "macro/CUUR0000SA0L2.csv", rows: 1044, columns: 2, spots: spots{"date=2000-01-01 cuur0000sa0l2": 162.3}},
	{name: "macro/MFPNFBS.csv", rows: 77, columns: 2, spots: spots{"date=2000-01-01 mfpnfbs": 87.192}},
	{name: "macro/GDPCA.csv", rows: 97, columns: 2, spots: spots{"date=2000-01-01 gdpca": 14096.033}},
	{name: "macro/MEHOINUSA646N.csv", rows: 38, columns: 2, spots: spots{"date=2000-01-01 mehoinusa646n": 41990}},
	{name: "macro/GS1.csv", rows: 848, columns: 2, spots: spots{"date=2000-01-01 gs1": 6.12}},
	{name: "macro/r-cpi-u-rs-allitems.xlsx", rows: 43, columns: 14, spots: spots{"year=1978 jan": 100.5, "year=2019 jan": 370.7}},
	{"macro/bea_nipa_section1.xlsx", files.Options{Sheet: "T10105-A"}, 26, 99, spots{"column_3=A191RC 1929": 104556, "column_3=A191RC 2024": 29179069}},
	{name: "macro/BEA-SA1.csv", rows: 60, columns: 89, spots: spots{"geofips=00000 1929": 699, "geofips=00000 2015": 47669}},
	{name: "micro/PSID7682.csv", rows: 4165, columns: 15, spots: spots{"wage": 882.930852}},
	{name: "micro/LaborSupply.csv", rows: 5320, columns: 8, spots: spots{"lnhr": 7.657430}},
	{name: "micro/wagepan.csv", rows: 4360, columns: 45, spots: spots{"lwage": 1.649147}},
	{name: "micro/CPS1988.csv", rows: 28155, columns: 8},
	{name: "micro/mroz.csv", rows: 753, columns: 23, spots: spots{"inlf": 428.0 / 753}},
	{name: "micro/fertil1.csv", rows: 1129, columns: 28, spots: spots{"kids": 2.743136}},
	{name: "nist/Longley.dat", rows: 16, columns: 7, spots: spots{"x6=1947 y": 60323}},
	{name: "nist/Filip.dat", rows: 82, columns: 2},
	{name: "nist/Norris.dat", rows: 36, columns: 2},
}

const lifeTables = "mortality/tablice_trwania_zycia_w_latach_1990-2022.xlsx"

func TestPublicFilesGiveTheirKnownValues(t *testing.T) {
	for _, file := range publicFiles {
		t.Run(file.name, func(t *testing.T) {
			table := read(t, testenv.Shared(t, file.name), file.options)
			if table.Len() != file.rows || len(table.Names()) != file.columns {
				t.Errorf("it is %d by %d; want %d by %d", table.Len(), len(table.Names()), file.rows, file.columns)
			}
			for spot, want := range file.spots {
				words, rows := strings.Fields(spot), table
				for _, condition := range words[:len(words)-1] {
					key, value, _ := strings.Cut(condition, "=")
					rows = rows.Where(key, value)
				}
				column := words[len(words)-1]
				if got, err := rows.By().Mean(column).Numbers(column); err != nil || !(math.Abs(got[0]-want) < 1e-6) {
					t.Errorf("%s is %v, error %v; want %v", spot, got, err, want)
				}
			}
		})
	}
}

func TestEveryPublicTableOfItsKindOpens(t *testing.T) {
	for folder, pattern := range map[string]string{"wpp": "wpp*.txt", "nist": "*.dat"} {
		paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, folder), pattern))
		for _, path := range paths {
			columns := read(t, path).Columns()
			if last := columns[len(columns)-1]; last.Kind() != frame.Number || last.Len() < 2 || strings.HasPrefix(last.Name(), "column_") {
				t.Errorf("%s ends in the column %q of kind %v", path, last.Name(), last.Kind())
			}
		}
	}
}

func TestPublicStataFiles(t *testing.T) {
	open := func(name string) *frame.Frame { return read(t, testenv.Shared(t, "stata/stata"+name)) }
	for _, name := range strings.Fields("3_113 3_114 3_115 3_117 5_113 5_114 5_115 5_117 6_113 6_117") {
		got, want := open(name+".dta"), open(name[:1]+".csv")
		for j, c := range want.Columns() {
			for i := range got.Len() {
				twin := i
				if name[0] == '5' && i >= 9 { // the CSV repeats six rows in another notation
					twin += 6
				}
				g := got.Columns()[j]
				if g.Text(i) != c.Text(twin) && float32(g.Number(i)) != float32(c.Number(twin)) {
					t.Errorf("%s, %s, row %d is %q; want %q", name, c.Name(), i+1, g.Text(i), c.Text(twin))
				}
			}
		}
	}
	for _, release := range []string{"113", "117"} {
		wantTable(t, open("4_"+release+".dta").Head(4).Select("fully_labeled2", "incompletely_labeled"),
			"fully_labeled2: 'ten' 'nine' 'eight' 'seven'; incompletely_labeled: 'one' 'two' 'three' '4'")
		wantTable(t, open("8_"+release+".dta").Describe().Select("count", "missing"), "count: 0 0 0 0 0; missing: 27 27 27 27 27")
	}
	for _, release := range []string{"114", "117"} {
		wantTable(t, open("2_"+release+".dta").Select("date", "weekly_date", "monthly_date", "quarterly_date"),
			"date: @2010-01-20 @1953-10-02 _; weekly_date: @2010-01-08 @1948-06-10 _; monthly_date: @2010-01 @1955-01 _; quarterly_date: @1974Q3 @1955Q3 _")
	}
	wantTable(t, open("12_117.dta").Select("z"), "z: 'abcdefghi' 'qwertywertyqwerty' 'strl'")
	wantTable(t, open("14_118.dta").Select("unicode_cities_strl"), "unicode_cities_strl: 'Bogotá' 'Uzunköprü' 'Tromsø' 'Elâzığ' _")
	wantTable(t, open("1_encoding.dta").Head(1), "kreis1849: 'Düsseldorf'")
}
