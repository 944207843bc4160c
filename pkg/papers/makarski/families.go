package makarski

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/olg"
)

// mix is a number for each type of family: with 0, 1, 2, and 3 or more children.
type mix [4]float64

var familyNames = [4]string{"no children", "one child", "two children", "three or more"}

func (m mix) dot(other mix) (sum float64) {
	for k := range m {
		sum += m[k] * other[k]
	}
	return sum
}

func (m mix) towards(other mix, way float64) mix {
	for k := range m {
		m[k] = (1-way)*m[k] + way*other[k]
	}
	return m
}

func (p Params) shares() mix {
	return mix{max(1-p.Share1-p.Share2-p.Share3, 0), p.Share1, p.Share2, p.Share3}
}

func (p Params) children() mix { return mix{0, 1, 2, p.Children3} }

func (p Params) timeCosts() mix {
	return mix{0, p.TimeCost * p.Psi1, p.TimeCost * p.Psi2, p.TimeCost * p.Psi3}
}

// scales turn a household's consumption into each adult's, equation (3).
func (p Params) scales() (xi mix) {
	for kappa, weight := range (mix{0, p.Vartheta1, p.Vartheta2, p.Vartheta3}) {
		xi[kappa] = math.Pow(2+weight*float64(kappa), -p.Varpi)
	}
	return xi
}

func (p Params) fertility() float64 { return p.shares().dot(p.children()) }

// targetFertility is fertility at the height of the reform.
func (p Params) targetFertility() (float64, error) {
	f := p.fertility() * (1 + p.Change)
	if f > p.Children3 {
		return 0, fmt.Errorf("the reform asks for %.3g children a woman, but the largest families have %g; lower change or raise children_3", f, p.Children3)
	}
	return f, nil
}

// target is the mix of families at the height of the reform. The intensive
// margin holds the childless share, and the extensive the mix among mothers.
// Where one margin cannot reach the fertility the other does the rest, and pure is false.
func (p Params) target() (shares mix, pure bool, err error) {
	f, err := p.targetFertility()
	if err != nil {
		return mix{}, false, err
	}
	mothers := 1 - p.shares()[0]
	was := p.fertility() / mothers
	size, pure := max(was, f), f <= was
	if p.Margin == intensive {
		size = min(max(f/mothers, 1), p.Children3)
		pure = size == f/mothers
	}
	among := mix{0, p.Share1 / mothers, p.Share2 / mothers, p.Share3 / mothers}
	if size >= was {
		among = among.towards(mix{3: 1}, (size-was)/(p.Children3-was))
	} else {
		among = among.towards(mix{1: 1}, (was-size)/(was-1))
	}
	return mix{0: 1}.towards(among, min(f/size, 1)), pure, nil
}

// randomTarget draws uniformly among the mixes that give the reform's fertility.
func (p Params) randomTarget(random *rand.Rand) (mix, error) {
	f, err := p.targetFertility()
	if err != nil {
		return mix{}, err
	}
	for range 1_000_000 {
		s := mix{2: random.Float64() * min(f/2, 1), 3: random.Float64() * f / p.Children3}
		s[1] = f - 2*s[2] - p.Children3*s[3]
		if s[0] = 1 - s[1] - s[2] - s[3]; s[0] >= 0 && s[1] >= 0 {
			return s, nil
		}
	}
	return mix{}, fmt.Errorf("almost no mix of families gives %.3g children a woman; lower change or raise children_3", f)
}

// families moves each cohort's shares from today's to the target. Fertility
// changes at a constant rate for exactly one generation: as everyone gives birth
// at one age, any other ramp would leave a 20-year cycle in births for ever.
func (p Params) families(target mix) []olg.Family {
	const generation = adultAge - 1
	years := generation
	if p.Duration == transitory {
		years *= 2
	}
	families, scales := make([]olg.Family, len(target)), p.scales()
	for k := range families {
		families[k] = olg.Family{Name: familyNames[k], Children: p.children()[k], TimeCost: p.timeCosts()[k], ExtraNeeds: scales[0]/scales[k] - 1}
	}
	for t := range years + 1 {
		way := 1 - math.Abs(float64(t-generation))/generation
		if p.Change != 0 {
			way = min(math.Expm1(way*math.Log1p(p.Change))/p.Change, 1)
		}
		for k, share := range p.shares().towards(target, way) {
			families[k].Share = append(families[k].Share, share)
		}
	}
	return families
}
