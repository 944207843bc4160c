package param_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/param"
)

type Saver struct {
	Beta    float64 `param:"beta" range:"(0,1)" unit:"per year" meaning:"discount factor"`
	Ages    int     `param:"ages" range:"[1,120]" unit:"years" meaning:"length of life"`
	Reading string  `param:"reading,preset" choices:"patient|hasty" meaning:"a set of values"`
	Bequest bool    `param:"bequest" meaning:"whether heirs count"`
	Tax     struct {
		Rate float64 `param:"rate" range:"[0,inf)" meaning:"tax on wages"`
	} `prefix:"tax_"`
}

func (s *Saver) ApplyPreset() {
	s.Beta = map[string]float64{"patient": 0.99, "hasty": 0.8}[s.Reading]
}

func defaults() Saver { return Saver{Beta: 0.96, Ages: 60, Reading: "patient"} }

func ExampleSet() {
	p := defaults()
	fmt.Println(param.Set(&p, "beta=0.9", "tax_rate=0.2"), p.Beta, p.Tax.Rate)
	fmt.Println(param.Set(&p, "beta=1"))
	// Output:
	// <nil> 0.9 0.2
	// parameter beta (discount factor) is 1, but must be below 1
}

func TestBadSettingsNameTheCauseAndChangeNothing(t *testing.T) {
	for setting, want := range map[string]string{
		"betta=0.9": "beta", "beta": "NAME=VALUE", "beta=0": "beta", "beta=NaN": "beta", "beta=high": "high", "tax_rate=inf": "tax_rate",
		"ages=2.5": "whole", "ages=121": "120", "reading=hasy": "hasty", "bequest=perhaps": "true",
	} {
		p := defaults()
		err := param.Set(&p, "tax_rate=0.3", setting)
		if err == nil || !strings.Contains(err.Error(), want) || p != defaults() {
			t.Errorf("%s gave %v and left %+v", setting, err, p)
		}
	}
}

func TestOtherSettingsOverrideAPresetInAnyOrder(t *testing.T) {
	p := defaults()
	if err := param.Set(&p, "reading=hasty"); err != nil || p.Beta != 0.8 {
		t.Errorf("the preset gave %v, %v", p.Beta, err)
	}
	if err := param.Set(&p, "beta=0.5", "reading=patient"); err != nil || p.Beta != 0.5 {
		t.Errorf("the override gave %v, %v", p.Beta, err)
	}
}

func TestValidateReportsEveryFault(t *testing.T) {
	p := defaults()
	p.Beta, p.Ages = math.NaN(), 0
	if err := param.Validate(p); err == nil || !strings.Contains(err.Error(), "beta") || !strings.Contains(err.Error(), "ages") {
		t.Errorf("got %v", err)
	}
	for _, notParameters := range []any{nil, 3, (*Saver)(nil)} {
		if param.Validate(notParameters) == nil {
			t.Errorf("%#v passed as parameters", notParameters)
		}
	}
}

func TestListedTextSetsTheSameValues(t *testing.T) {
	p, copied := defaults(), defaults()
	p.Beta, p.Ages, p.Bequest, p.Tax.Rate = 1.0/3, 7, true, math.Pi
	infos, err := param.List(p)
	var settings []string
	for _, info := range infos {
		settings = append(settings, info.Name+"="+info.Text)
	}
	if err != nil || param.Set(&copied, settings...) != nil || copied != p {
		t.Errorf("%v gave %+v, %v", settings, copied, err)
	}
}
