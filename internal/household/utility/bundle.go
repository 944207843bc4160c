package utility

import "math"

// Bundle is a CES of consumption c and services h, held as functions of c/h alone,
// which its homogeneity allows.
type Bundle struct {
	size            tabulated // the bundle, over h
	inverseMarginal tabulated // inverse marginal utility, over h
	spending        tabulated // the inverse of that
}

var bundles recent[[3]float64, *Bundle]

// NewBundle tabulates the bundle in which services have the given share.
func NewBundle(share, elasticity, rho float64) *Bundle {
	return bundles.get([3]float64{share, elasticity, rho}, func() *Bundle { return tabulateBundle(share, elasticity, rho) })
}

func tabulateBundle(share, elasticity, rho float64) *Bundle {
	c := ces{share: share, r: 1 - 1/elasticity, lnGoods: math.Log1p(-share), lnServices: math.Log(share), rho: rho}
	tables := new(Bundle)
	tables.size.fill(cesSize(c))
	tables.inverseMarginal.fill(cesInverseMarginal(c))
	tables.spending.fill(cesSpending(c))
	return tables
}

// logCurve gives a function's logarithm and elasticity at the logarithm of its argument.
// These are types and not closures, so that a notebook keeps a solution by copying it.
type logCurve interface {
	inLogs(z float64) (log, slope float64)
}

type (
	ces                struct{ share, r, lnGoods, lnServices, rho float64 }
	cesSize            ces
	cesInverseMarginal ces
	cesSpending        ces
)

func (c cesSize) inLogs(z float64) (log, slope float64) {
	switch goods := c.lnGoods + c.r*z; {
	case c.r == 0:
		log = (1 - c.share) * z
	case math.Abs(c.r) < 1e-3:
		log = math.Log1p((1-c.share)*math.Expm1(c.r*z)) / c.r
	default:
		log = (max(goods, c.lnServices) + math.Log1p(math.Exp(-math.Abs(goods-c.lnServices)))) / c.r
	}
	return log, math.Exp(c.lnGoods + c.r*(z-log))
}

func (c cesInverseMarginal) inLogs(z float64) (log, slope float64) {
	lnSize, spent := cesSize(c).inLogs(z)
	return lnSize - (c.lnGoods+(c.r-1)*(z-lnSize))/c.rho, spent + (1-spent)*(1-c.r)/c.rho
}

// In logarithms inverse marginal utility is increasing and either convex or concave,
// so Newton's method converges from anywhere.
func (c cesSpending) inLogs(target float64) (z, slope float64) {
	for range 50 {
		var log float64
		log, slope = cesInverseMarginal(c).inLogs(z)
		z -= (log - target) / slope
		if math.Abs(log-target) < 1e-8 {
			break
		}
	}
	return z, 1 / slope
}

const (
	pieceBits  = 5  // of the mantissa, which pick a piece within an octave
	tableReach = 16 // octaves each side of 1
)

// tabulated is a smooth positive function as cubic pieces, indexed by the leading
// bits of its argument. Beyond the pieces it is computed in full.
type tabulated struct {
	pieces [2 * tableReach << pieceBits][4]float64
	exact  logCurve
}

const (
	pieceShift = 52 - pieceBits
	firstPiece = (1023 - tableReach) << pieceBits
)

func (t *tabulated) fill(exact logCurve) {
	t.exact = exact
	knot := func(i int) (x, y, slope float64) {
		x = math.Float64frombits(uint64(firstPiece+i) << pieceShift)
		log, elasticity := exact.inLogs(math.Log(x))
		y = math.Exp(log)
		return x, y, elasticity * y / x
	}
	x0, y0, s0 := knot(0)
	for i := range t.pieces {
		x1, y1, s1 := knot(i + 1)
		width := x1 - x0
		chord := (y1 - y0) / width
		t.pieces[i] = [4]float64{y0, s0, (3*chord - 2*s0 - s1) / width, (s0 + s1 - 2*chord) / (width * width)}
		x0, y0, s0 = x1, y1, s1
	}
}

func (t *tabulated) at(x float64) float64 {
	bits := math.Float64bits(x) >> pieceShift
	if i := bits - firstPiece; i < uint64(len(t.pieces)) {
		p, d := &t.pieces[i], x-math.Float64frombits(bits<<pieceShift)
		return p[0] + d*(p[1]+d*(p[2]+d*p[3]))
	}
	if math.IsInf(x, 1) {
		return x
	}
	log, _ := t.exact.inLogs(math.Log(max(x, 1e-300)))
	return math.Exp(log)
}

// each sets out to outer·t(inner·x) for each x, and to 0 where x is.
func (t *tabulated) each(out []float64, outer float64, xs []float64, inner float64) {
	out = out[:len(xs)]
	for k, x := range xs {
		x *= inner
		bits := math.Float64bits(x) >> pieceShift
		if i := bits - firstPiece; i < uint64(len(t.pieces)) {
			p, d := &t.pieces[i], x-math.Float64frombits(bits<<pieceShift)
			out[k] = outer * (p[0] + d*(p[1]+d*(p[2]+d*p[3])))
		} else if x > 0 {
			out[k] = outer * t.at(x)
		} else {
			out[k] = 0
		}
	}
}
