package gobillon

// A trait is something that the surveys record and the model takes as given.
type trait int

// The wealth survey needs only the traits before children.
const (
	age trait = iota
	diploma
	town
	couple
	spouseWorks
	secondaryHome
	landlord
	children
	births
	divorced
	foreigner
	hadJob
	civilServant
	detachedHouse
	rooms
	built
	vacancyRate
	renterShare
	socioIndex
	traitCount

	wealthSurveyTraits = children
)

// household holds a value for each trait; a category is its place in the trait's levels.
type household [traitCount]float64

const paris = 4 // among the levels of town

// traitColumn describes a trait as a column of a survey file.
type traitColumn struct {
	name, meaning string
	low, high     float64
	whole         bool
	levels        []string
}

func yesOrNo(name, meaning string) traitColumn {
	return traitColumn{name: name, meaning: "1 if " + meaning + ", else 0", high: 1, whole: true}
}

var traitColumns = [traitCount]traitColumn{
	age:           {name: "age", meaning: "age of the head at the start of the four years", low: 14, high: 120},
	diploma:       {name: "diploma", meaning: "the head's highest diploma", levels: []string{"none", "univ_long", "univ_2y", "high_school", "vocational", "school_cert"}},
	town:          {name: "town", meaning: "size of the town at the start", levels: []string{"rural", "lt20k", "20_100k", "100k_2m", "paris"}},
	couple:        yesOrNo("couple", "a couple"),
	spouseWorks:   yesOrNo("spouse_works", "the spouse has a job"),
	secondaryHome: yesOrNo("secondary_home", "the household owns a second home"),
	landlord:      yesOrNo("landlord", "the household lets a dwelling"),
	children:      {name: "children", meaning: "number of children at the start", high: 30, whole: true},
	births:        {name: "births", meaning: "children born in the four years", high: 10, whole: true},
	divorced:      yesOrNo("divorced", "the head is divorced"),
	foreigner:     yesOrNo("foreigner", "the head is a foreigner"),
	hadJob:        yesOrNo("had_job", "the head had a job at the start"),
	civilServant:  yesOrNo("civil_servant", "the head is a civil servant"),
	detachedHouse: yesOrNo("detached_house", "the dwelling is a detached house"),
	rooms:         {name: "rooms", meaning: "rooms in the first dwelling", low: 1, high: 50, whole: true},
	built:         {name: "built", meaning: "when the first dwelling was built", levels: []string{"pre1948", "1949_74", "1975_81", "later"}},
	vacancyRate:   {name: "vacancy_rate", meaning: "share of the town's dwellings that are vacant, from 0 to 1", high: 1},
	renterShare:   {name: "renter_share", meaning: "share of the town's households that rent, from 0 to 1", high: 1},
	socioIndex:    {name: "socio_index", meaning: "the town's socio-economic index (mean about 0.1, standard deviation 0.4)", low: -10, high: 10},
}

const ageBrackets = 5

var (
	ageColumns = [ageBrackets]string{"age_lt30", "age_30_34", "age_35_39", "age_40_49", "age_50p"}
	ageLabels  = [ageBrackets]string{"Under 30", "30–34", "35–39", "40–49", "50 or more"}
	ageLimits  = [ageBrackets + 1]float64{20, 30, 35, 40, 50, 85} // the outer two bound synthetic ages only
)

func (h *household) ageBracket() int {
	bracket := 0
	for bracket < ageBrackets-1 && h[age] >= ageLimits[bracket+1] {
		bracket++
	}
	return bracket
}

type regressor func(*household) float64

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func valueOf(t trait) regressor { return func(h *household) float64 { return h[t] } }

func is(t trait, level float64) regressor {
	return func(h *household) float64 { return indicator(h[t] == level) }
}

func aged(bracket int) regressor {
	return func(h *household) float64 { return indicator(h.ageBracket() == bracket) }
}

// regressors has the rows of Tables 3 to 9, apart from log income.
var regressors = map[string]regressor{
	"constant": func(*household) float64 { return 1 },
	"age_lt30": aged(0), "age_30_34": aged(1), "age_40_49": aged(3), "age_50p": aged(4),
	"dip_univ_long": is(diploma, 1), "dip_univ_2y": is(diploma, 2), "dip_high_school": is(diploma, 3),
	"dip_vocational": is(diploma, 4), "dip_school_cert": is(diploma, 5),
	"rural": is(town, 0), "town_lt20k": is(town, 1), "town_20_100k": is(town, 2), "paris": is(town, paris),
	"built_pre1948": is(built, 0), "built_1949_74": is(built, 1), "built_1975_81": is(built, 2),
	"rooms_2": is(rooms, 2), "rooms_3": is(rooms, 3), "rooms_4": is(rooms, 4), "rooms_5": is(rooms, 5),
	"rooms_6p": func(h *household) float64 { return indicator(h[rooms] >= 6) },
	"couple":   valueOf(couple), "spouse_works": valueOf(spouseWorks), "divorced": valueOf(divorced),
	"children_1992": valueOf(children), "births": valueOf(births), "foreigner": valueOf(foreigner),
	"secondary_home": valueOf(secondaryHome), "landlord": valueOf(landlord), "detached_house": valueOf(detachedHouse),
	"unemployed": valueOf(hadJob), "civil_servant": valueOf(civilServant),
	"vacancy_rate": valueOf(vacancyRate), "renter_share": valueOf(renterShare), "socio_index": valueOf(socioIndex),
}
