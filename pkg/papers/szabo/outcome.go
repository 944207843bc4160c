package szabo

// outcome is what is kept of one scenario's simulation.
type outcome struct {
	Markets  [][periods]clearing // by run
	Census   census              // of the first cohort, over all runs
	Families []family
}

// clearing is the market in one period; arrays are central then rural.
type clearing struct {
	Prices prices
	Excess [2]float64 // m² of demand beyond supply
	AtEdge [2]bool
	Supply [2]float64 // m²: new building, or under the reading cleared the whole stock
}

// census is by education, desired children and period.
type census [len(educations)][len(desiredShares)][periods + 1]tally

// tally holds sums over the households that enter a period.
type tally struct {
	Traits                     traits
	Savings, Mortgage, Claimed float64
	Consumption                float64
	Stranded                   float64 // no choice was feasible
	Reversed                   float64 // utility was negative, which reverses every taste
	AtTop, AtBottom            float64 // of the savings grid
}

// family holds sums over the young households of one run that end alike. Those
// after Households are kept for the first cohort alone.
type family struct {
	Run, Cohort int
	Education   education
	Children    int
	Home        home

	Households                          float64
	Utility, Consumption, Claimed, Cost float64
}

// history is one run.
type history struct {
	markets  [periods]clearing
	census   census
	families []family
}

func (h *history) noteState(a *agent, period int, s state) *tally {
	t := &h.census[a.group.education][s.Type][period]
	t.Traits.add(s.Status, 1)
	t.Savings += s.Savings
	t.Mortgage += number(s.Savings < 0)
	t.Claimed += number(s.Status.Claimed)
	if period == a.group.reportPeriod() {
		a.record.Children, a.record.Home = int(s.Status.Children), s.Status.Home
	}
	return t
}

func (h *history) noteDecision(a *agent, d decision, discount float64) {
	if a.cohort != firstCohort {
		return
	}
	t, grid := h.noteState(a, d.Age, d.DiscreteState), a.group.grid
	t.Consumption += d.Consumption
	t.Stranded += number(!d.Feasible)
	t.Reversed += number(d.Utility < 0)
	t.AtTop += number(d.Saved == grid[len(grid)-1])
	t.AtBottom += number(d.Saved == grid[0])
	a.record.Utility += discount * d.Utility
	a.record.Consumption += d.Consumption / periods
	if d.Choice.Claim {
		a.record.Claimed, a.record.Cost = 1, a.group.grantCost(d.Age)
	}
}

// noteEnd closes the run. The second cohort is 41 by then, so its births are over too.
func (h *history) noteEnd(agents []agent, discount float64) {
	var alike [oldCohort][len(educations)][mostChildren + 1][len(homes)]int // one past the position in families
	for i := range agents {
		a := &agents[i]
		end, r := a.group.policies[0].State(a.point), &a.record
		switch a.cohort {
		case oldCohort:
			continue
		case secondCohort:
			r.Children, r.Home = int(end.Status.Children), end.Status.Home
		default:
			h.noteState(a, periods, end)
			r.Utility += discount * a.group.terminal(h.markets[periods-1].Prices, end)
			r.Cost -= a.group.repayment(end)
		}
		at := &alike[a.cohort][a.group.education][r.Children][r.Home.index()]
		if *at == 0 {
			h.families = append(h.families, family{Cohort: a.cohort, Education: a.group.education, Children: r.Children, Home: r.Home})
			*at = len(h.families)
		}
		f := &h.families[*at-1]
		f.Households++
		f.Utility += r.Utility
		f.Consumption += r.Consumption
		f.Claimed += r.Claimed
		f.Cost += r.Cost
	}
}

func pool(histories []history) *outcome {
	o := &outcome{}
	for run := range histories {
		h := &histories[run]
		o.Markets = append(o.Markets, h.markets)
		for _, f := range h.families {
			f.Run = run
			o.Families = append(o.Families, f)
		}
		for e := range h.census {
			for desired := range h.census[e] {
				for period, t := range h.census[e][desired] {
					o.Census[e][desired][period].merge(t)
				}
			}
		}
	}
	return o
}

func (t *tally) merge(other tally) {
	t.Traits.merge(other.Traits, 1)
	t.Savings += other.Savings
	t.Mortgage += other.Mortgage
	t.Claimed += other.Claimed
	t.Consumption += other.Consumption
	t.Stranded += other.Stranded
	t.Reversed += other.Reversed
	t.AtTop += other.AtTop
	t.AtBottom += other.AtBottom
}

const everyone = -1 // in place of an education or a number of desired children

// at pools the census of one period.
func (c *census) at(e education, desired, period int) (sum tally) {
	for i := range c {
		for j := range c[i] {
			if (e == everyone || e == education(i)) && (desired == everyone || desired == j) {
				sum.merge(c[i][j][period])
			}
		}
	}
	return sum
}
