package lifecycle

import (
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// Mortgage is a fixed-rate loan that is repaid in level payments, the first at once.
// A [Household] holds it as one [Continuous] state: the balance owed at the start of the
// next period. The options of a choice use it through [MenuOption.PayMortgage],
// [MenuOption.PrepayMortgage], [MenuOption.RepayMortgage] and [MenuOption.NewMortgage].
type Mortgage struct {
	Rate float64 // net, per period

	// A payment is the one that would clear the balance in Term periods, or by the age
	// RepaidBy if that is sooner; give either or both. The loan's own age is no state, so
	// under a Term alone the balance falls by a constant share. For an exact maturity,
	// keep the periods left as a state, and set Term from it.
	Term, RepaidBy int

	// The limits apply to a new loan only, and 0 means none. The first is a share of the
	// home's value, and the second caps the payment as a share of income.
	LoanToValue, PaymentToIncome float64

	Fee               float64 // an amount, paid for each new loan
	PrepaymentPenalty float64 // a share of what is repaid early
}

func (m *Mortgage) check() error {
	switch {
	case !(m.Rate > -1 && m.Rate < 1):
		return fmt.Errorf("the mortgage's Rate is %v; give the net rate per period, such as 0.04", m.Rate)
	case m.Term < 0 || m.RepaidBy < 0 || m.Term == 0 && m.RepaidBy == 0:
		return errors.New("the mortgage needs a positive Term or RepaidBy")
	case !(m.LoanToValue >= 0 && m.LoanToValue <= 2 && m.PaymentToIncome >= 0 && m.PaymentToIncome <= 2):
		return fmt.Errorf("the mortgage's LoanToValue is %v and its PaymentToIncome %v; give shares such as 0.8 and 0.3, or 0 for no limit", m.LoanToValue, m.PaymentToIncome)
	case !finite.Is(m.Fee) || !(m.PrepaymentPenalty >= 0 && m.PrepaymentPenalty < 1):
		return fmt.Errorf("the mortgage's Fee is %v and its PrepaymentPenalty %v; give an amount, and a share below 1", m.Fee, m.PrepaymentPenalty)
	}
	return nil
}

// Payment is the share of the balance that is due at an age.
func (m Mortgage) Payment(age int) float64 {
	left := m.Term
	if m.RepaidBy > 0 && (left == 0 || m.RepaidBy-age+1 < left) {
		left = m.RepaidBy - age + 1
	}
	if left <= 1 {
		return 1
	}
	if math.Abs(m.Rate) < 1e-9 {
		return 1 / float64(left)
	}
	factor, compounded := 1/(1+m.Rate), 1.0
	for square := factor; left > 0; left, square = left/2, square*square { // quicker than math.Pow
		if left%2 == 1 {
			compounded *= square
		}
	}
	return (1 - factor) / (1 - compounded)
}

// carried is the balance next period for each unit owed before this period's payment.
func (m *Mortgage) carried(age int) float64 { return (1 - m.Payment(age)) * (1 + m.Rate) }

// Limit is the largest new loan on a home of some value, for some income.
func (m Mortgage) Limit(age int, value, income float64) float64 {
	limit := math.Inf(1)
	if m.LoanToValue > 0 {
		limit = m.LoanToValue * value
	}
	if m.PaymentToIncome > 0 {
		limit = min(limit, m.PaymentToIncome*income/m.Payment(age))
	}
	return max(limit, 0)
}

// Loan is what was owed or borrowed at an age, given the balance that is left for the
// next. It is 0 once the last payment is made.
func (m Mortgage) Loan(age int, balance float64) float64 {
	if balance == 0 {
		return 0
	}
	return balance / m.carried(age)
}

// accepts checks a mortgage, and that the balance is a field of To.
func (a *MenuOption[S]) accepts(m *Mortgage, balance *float64) bool {
	if a.mistake == nil {
		a.mistake = m.check()
	}
	if a.mistake == nil && a.offsetOf(balance) >= a.stateSize() {
		a.mistake = errors.New("the mortgage's balance must be a field of the option's To, as in &o.To.Debt")
	}
	return a.mistake == nil
}

// PayMortgage adds this period's payment to the option's Cost, and carries the rest of the
// balance, a field of To, into the next period with interest.
func (a *MenuOption[S]) PayMortgage(m Mortgage, balance *float64) {
	if a.accepts(&m, balance) {
		share := m.Payment(a.age)
		a.Cost += share * *balance
		*balance *= (1 - share) * (1 + m.Rate)
	}
}

// PrepayMortgage is PayMortgage for a household that may also repay any part of the rest.
func (a *MenuOption[S]) PrepayMortgage(m Mortgage, balance *float64) {
	a.PayMortgage(m, balance)
	if a.mistake == nil && *balance > 0 {
		price := (1 + m.PrepaymentPenalty) / (1 + m.Rate)
		a.Cost += price * *balance
		a.Pick(balance, 0, *balance, -price)
	}
}

// RepayMortgage takes the whole balance from the option's Proceeds, as when the home is sold.
func (a *MenuOption[S]) RepayMortgage(m Mortgage, balance *float64) {
	if a.accepts(&m, balance) {
		a.Proceeds -= *balance * (1 + m.PrepaymentPenalty*(1-m.Payment(a.age)))
		*balance = 0
	}
}

// NewMortgage repays any old loan, pays the Fee, and lets the household pick a new loan up
// to the [Mortgage.Limit]: for a purchase, or to refinance. If the option has already picked
// the size of the home, give as value the price of one unit of it.
func (a *MenuOption[S]) NewMortgage(m Mortgage, balance *float64, value, income float64) {
	a.RepayMortgage(m, balance)
	if a.mistake != nil {
		return
	}
	a.Cost += m.Fee
	carried, price := m.carried(a.age), -1/(1+m.Rate)
	switch {
	case carried == 0: // a loan would be due at once
	case len(a.picks) == 0 || m.LoanToValue == 0:
		a.Pick(balance, 0, carried*m.Limit(a.age, value, income), price)
	default:
		a.PickSecured(balance, carried*m.Limit(a.age, math.Inf(1), income), carried*m.LoanToValue*value, price)
	}
}
