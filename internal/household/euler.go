package household

import (
	"math"
)

// EulerError is the log10 of the relative gap between a decision's consumption and what
// the Euler equation asks for, given its savings and the next period's policy functions.
func (c *Chooser) EulerError(sol *Solution, age int, d *Decision) (float64, error) {
	w, u := c.worker, sol.Curve
	nodes, err := w.front.Nodes(age, d.State, false, w.arrivals.nodes[:0])
	if err != nil {
		return 0, err
	}
	w.arrivals.nodes = nodes
	marginal := 0.0
	for i := range nodes {
		n := &nodes[i]
		cash, derivative, err := c.Arrive(age, &n.Arrival, d.Saved)
		if err != nil {
			return 0, err
		}
		later := 0.0
		switch {
		case derivative == 0:
			continue
		case !n.Dead:
			later, err = c.marginalValue(sol.Policy(age+1), 0, n.State, cash)
			if err != nil {
				return 0, err
			}
		case n.Bequest > 0:
			later = n.Bequest * u.Marginal.At(cash+n.Shifter)
		}
		marginal += n.Probability * u.GrowthFactor(n.Growth) * derivative * later
	}
	var terms Terms
	if err := w.front.Terms(age, d.State, &terms); err != nil {
		return 0, err
	}
	terms.Flow.Prepare()
	wanted := []float64{u.InverseMarginal.At(max(terms.Discount*marginal, 0))}
	terms.Flow.Spending(wanted, wanted, 1e6*d.Consumption)
	return math.Log10(math.Abs(1-wanted[0]/d.Consumption) + 1e-16), nil
}

// Arrive is the cash with which savings from an age arrive, and its slope in them.
func (c *Chooser) Arrive(age int, a *Arrival, saved float64) (cash, derivative float64, err error) {
	cash, derivative = a.Return*saved+a.Income, a.Return
	if a.Curve != 0 {
		point := []float64{saved, 0, 0}
		err = c.worker.front.Proceeds(age, a, point[:1], point[1:2], point[2:])
		cash, derivative = point[1], point[2]
	}
	if cash < c.worker.Floor {
		return c.worker.Floor, 0, err
	}
	return cash, derivative, err
}

// marginalValue is the slope of the value of a choice in cash, by the envelope condition.
func (c *Chooser) marginalValue(policy *Policy, choice int, s State, cash float64) (marginal float64, err error) {
	m, err := c.Weigh(policy, choice, s, cash)
	if err != nil {
		return 0, err
	}
	probabilities := make([]float64, len(m.Options))
	if math.IsInf(m.Probabilities(probabilities), -1) {
		return 0, c.Stranded(s, cash)
	}
	for i, probability := range probabilities {
		if probability < negligible {
			continue
		}
		o, later := &m.Options[i], 0.0
		if choice < len(c.worker.TasteShocks)-1 {
			later, err = c.marginalValue(policy, choice+1, o.To, m.Cash[i])
		} else {
			later, err = c.marginalUtility(m, i)
		}
		if err != nil {
			return 0, err
		}
		derivative := 1.0
		if o.Floor > 0 && cash+o.Proceeds < o.Floor {
			derivative = 0
		}
		if o.Transfer != nil {
			derivative += Derivative(o.Transfer, cash, o.Transfer(cash), math.Inf(-1))
		}
		marginal += probability * derivative * later
	}
	return marginal, nil
}

func (c *Chooser) marginalUtility(m *Menu, i int) (float64, error) {
	var d Decision
	if done, err := c.Finish(m, i, &d); !done {
		return 0, err
	}
	var terms Terms
	if err := c.worker.front.Terms(c.worker.functions.age, d.State, &terms); err != nil {
		return 0, err
	}
	terms.Flow.Prepare()
	return c.worker.Curve.Marginal.At(terms.Flow.InverseMarginal(d.Consumption)), nil
}
