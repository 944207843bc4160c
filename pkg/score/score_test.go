package score_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/score"
)

const header = "table,row,column,value\n"

func Example() {
	card := score.New("example", header+"T1,wage,mean,1.25\nT1,rent,mean,0.40\nT1,beta,mean,0.96\n")
	card.Set("T1", "wage", "mean", 1.254)
	card.Set("T1", "rent", "mean", 0.43)
	card.Cells("T1", "beta", "*").Input("A parameter.")
	scorecard, _ := card.Frame()
	fmt.Println(scorecard.Texts("verdict"))
	// Output: [exact close input] <nil>
}

func verdicts(t *testing.T, card *score.Card) string {
	t.Helper()
	card.Cells("*", "*", "*").Explain("A test.")
	scorecard, err := card.Frame()
	if err != nil {
		t.Fatal(err)
	}
	all, _ := scorecard.Texts("verdict")
	return strings.Join(all, " ")
}

func TestOneRuleGivesTheVerdict(t *testing.T) {
	for _, c := range []struct {
		printed  string
		computed float64
		want     string
	}{
		{"3.20", 3.21, "exact"}, {"3.20", 3.2101, "close"}, {"3.20", 3.52, "close"}, {"3.20", 3.53, "differs"},
		{"-3.20", 3.2, "differs"}, {"0.00", 0.01, "exact"}, {"0.00", 0.011, "differs"}, {"1.5e-3", 0.0016, "exact"}, {"1.5e-3", 0.00162, "close"},
	} {
		card := score.New("p", header+"T,r,c,"+c.printed)
		card.Set("T", "r", "c", c.computed)
		if got := verdicts(t, card); got != c.want {
			t.Errorf("%v against the printed %s is %s, want %s", c.computed, c.printed, got, c.want)
		}
	}
}

func TestTheFinestDecimalOfAColumnCountsAndFittedOverrides(t *testing.T) {
	card := score.New("p", header+"T,a,c,1.5\nT,b,c,1.125\nT,f,c,2\n")
	card.Set("T", "a", "c", 1.52)
	card.Set("T", "b", "c", 1.125)
	card.Set("T", "f", "c", 2)
	card.Cells("T", "f", "c").Fitted("A target.")
	if got := verdicts(t, card); got != "close exact fitted" {
		t.Error(got)
	}
}

func TestALevelIsCloseOnlyIfItsChangeIs(t *testing.T) {
	card := score.New("p", header+"B,0,c,100.00\nT,1,c,102.00\nT,2,c,101.00\n")
	card.Set("B", "0", "c", 105)
	card.Set("T", "1", "c", 107.1)
	card.Set("T", "2", "c", 105)
	card.Cells("T", "*", "c").ChangeFrom(func(score.Key) score.Key { return score.Key{Table: "B", Row: "0", Column: "c"} })
	if got := verdicts(t, card); got != "close close differs" {
		t.Error(got)
	}
}

func TestAnUnfinishedCardIsRefused(t *testing.T) {
	for want, fill := range map[string]func(*score.Card){
		"no computed value": func(*score.Card) {},
		"needs a note":      func(c *score.Card) { c.Set("T", "r", "c", 9) },
		"prints no number":  func(c *score.Card) { c.Set("T", "r", "c", 1); c.Set("T", "other", "c", 1) },
		"no printed number": func(c *score.Card) { c.Set("T", "r", "c", 1); c.Cells("U", "*", "*") },
	} {
		card := score.New("p", header+"T,r,c,1\n")
		fill(card)
		if _, err := card.Frame(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestTotalsCountOnlyEvidenceAsReplicated(t *testing.T) {
	card := score.New("p", header+"T,a,c,1\nT,f,c,1\nT,i,c,1\n")
	card.Set("T", "a", "c", 1)
	card.Set("T", "f", "c", 1)
	card.Cells("T", "f", "c").Fitted("A target.")
	card.Cells("T", "i", "c").Input("Given.")
	card.Claim("rises", true, 1, "It rises.")
	scorecard, _ := card.Frame()
	totals := score.Totals(scorecard, "paper")
	numbers, _ := totals.Value("p", "numbers")
	replicated, err := totals.Value("p", "replicated")
	if numbers != 3 || replicated != 1 || err != nil {
		t.Errorf("%v of %v replicated, %v", replicated, numbers, err)
	}
	if holds, _ := score.Claims(scorecard).Texts("holds"); fmt.Sprint(holds) != "[yes]" {
		t.Errorf("claims hold: %v", holds)
	}
}
