package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	mostOptions = 32
	mostDraws   = 100_000
)

// checkDiscount allows a factor somewhat over 1, as mortality does the rest, but not a percentage.
func checkDiscount(factor float64) error {
	if !(factor > 0 && factor <= 2) {
		return fmt.Errorf("Discount is %v; give a discount factor above 0 and at most 2, such as 0.96", factor)
	}
	return nil
}

// checkSaving checks what every model with a continuous choice of saving has.
func checkSaving(ages Ages, discount, riskAversion, gross float64, hasYield bool, savings []float64) error {
	if err := ages.check(); err != nil {
		return err
	}
	if err := checkDiscount(discount); err != nil {
		return err
	}
	switch {
	case !(riskAversion >= 0.05 && riskAversion <= 50):
		return fmt.Errorf("RiskAversion is %v; give a number from 0.05 to 50, where 1 is log utility", riskAversion)
	case !(gross > 0 || gross == 0 && hasYield) || !finite.Is(gross):
		return fmt.Errorf("Return is %v; give the gross return on savings, such as 1.03", gross)
	case gross > 0 && gross < 0.2:
		return fmt.Errorf("Return is %v, which looks like a net rate; give the gross return, %.6g, or state so large a loss with Yield", gross, 1+gross)
	}
	if err := numeric.CheckGrid(savings); err != nil {
		return fmt.Errorf("Savings: %w", err)
	}
	return nil
}

func (m *Model) check() error {
	if m.Forever {
		m.Ages.Last = m.Ages.First
	}
	if err := checkSaving(m.Ages, m.Discount, m.RiskAversion, m.Return, m.Yield != nil, m.Savings); err != nil {
		return err
	}
	switch {
	case !(m.Floor >= 0) || !finite.Is(m.Floor):
		return fmt.Errorf("Floor is %v; give a positive level of cash, or 0 for none", m.Floor)
	case !(m.TasteShocks >= 0) || !finite.Is(m.TasteShocks):
		return fmt.Errorf("TasteShocks is %v; give a positive scale, or 0 for none", m.TasteShocks)
	case len(m.Options) > mostOptions:
		return fmt.Errorf("there are %d Options and the limit is %d; DiscreteModel takes long lists of choices", len(m.Options), mostOptions)
	case m.NextStatus != nil && len(m.Statuses) == 0:
		return errors.New("NextStatus needs Statuses; list them")
	case m.Estate != nil && m.Bequest == nil:
		return errors.New("Estate has no effect without Bequest; give the weight of the bequest")
	case m.Stock.Next != nil && m.Stock.Grid == nil:
		return errors.New("Stock has a Next but no Grid")
	case m.Level.Next != nil && m.Level.Grid == nil:
		return errors.New("Level has a Next but no Grid")
	case m.StockUnit != nil && (m.Stock.Grid == nil || m.Level.Grid == nil):
		return errors.New("StockUnit needs both a Stock and a Level; give each a Grid")
	}
	for i, status := range m.Statuses {
		if status == "" || slices.Index(m.Statuses, status) < i {
			return fmt.Errorf("status %d is named %q; give each status a name of its own", i, status)
		}
	}
	if err := m.checkShocks(); err != nil {
		return err
	}
	for i := range m.Options {
		if err := m.checkOption(i); err != nil {
			return fmt.Errorf("option %q: %w", m.Options[i].Name, err)
		}
	}
	if m.Stock.Grid != nil && !slices.ContainsFunc(m.Options, func(o Option) bool { return o.Keeps }) {
		return errors.New("the model has a Stock but no option that Keeps it")
	}
	return nil
}

func (m *Model) checkStockUnit() error {
	if m.StockUnit == nil {
		return nil
	}
	for _, level := range m.Level.Grid {
		unit := m.StockUnit(level)
		if !(unit > 0) || !finite.Is(unit) {
			return fmt.Errorf("StockUnit is %v at the level %.4g; it must be positive", unit, level)
		}
	}
	return nil
}

func (m *Model) checkShocks() error {
	if most := len(Draw{}.Shock); len(m.Shocks) > most {
		return fmt.Errorf("there are %d Shocks and the limit is %d", len(m.Shocks), most)
	}
	draws := math.Max(1, float64(len(m.Persistent.Values)))
	for i, shock := range m.Shocks {
		if err := shock.Err(); err != nil {
			return fmt.Errorf("shock %d: %w", i, err)
		}
		draws *= float64(len(shock.Values))
	}
	if draws > mostDraws {
		return fmt.Errorf("the shocks have %.0f combinations and the limit is %d; give each fewer points", draws, mostDraws)
	}
	if m.Persistent.IsZero() {
		return nil
	}
	if err := m.Persistent.Err(); err != nil {
		return fmt.Errorf("Persistent: %w", err)
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(m.Persistent.Values)))
	if len(distinct) > 1 && len(distinct) < len(m.Persistent.Values) {
		return errors.New("Persistent has two states with the same value; give each its own, such as its index")
	}
	return nil
}

func (m *Model) optionNamed(name string) int {
	return slices.IndexFunc(m.Options, func(o Option) bool { return o.Name == name })
}

func (m *Model) checkOption(i int) error {
	o := &m.Options[i]
	for _, status := range []string{o.From, o.To} {
		if status != "" && !slices.Contains(m.Statuses, status) {
			return fmt.Errorf("there is no status %q; the Statuses are %q", status, m.Statuses)
		}
	}
	switch {
	case o.Name == "" || m.optionNamed(o.Name) < i:
		return errors.New("each option needs a Name of its own")
	case slices.Contains(reservedColumns, o.Name):
		return errors.New("a simulated panel has another column of that name; rename the option")
	case o.Chance != nil && slices.ContainsFunc(m.Options[:i], func(o Option) bool { return o.Chance != nil }):
		return errors.New("only one option may have a Chance; let NextStatus draw the offers instead")
	case o.Keeps && m.Stock.Grid == nil:
		return errors.New("it Keeps a stock, but the model has no Stock grid")
	case o.Services != nil && o.Composite != nil:
		return errors.New("give Services or Composite, not both")
	case (o.Then == "") != (o.Purchase == nil):
		return errors.New("Then and Purchase go together")
	case o.Services != nil && o.Then == "":
		return m.Bundle.check()
	case o.Then == "":
		return nil
	}
	if then := m.optionNamed(o.Then); then < 0 || !m.Options[then].Keeps {
		return fmt.Errorf("Then is %q, which is not an option that Keeps", o.Then)
	}
	if o.Keeps || o.To != "" || o.Limit != nil || o.Weight != nil || o.Price != nil || o.Services != nil || o.Composite != nil {
		return fmt.Errorf("Keeps, To, Limit and utility other than Bonus come from %q; set them there", o.Then)
	}
	return nil
}

// misbehaved names the function of the model that returned what it must not.
func misbehaved(name string, value float64, s *State, wanted string) error {
	return fmt.Errorf("%s is %v at %v; it must be %s, and cannot depend on Cash", name, value, *s, wanted)
}
