package lifecycle

import (
	"fmt"
	"math"
)

// CES joins consumption c and services h into [(1−Share)·c^r + Share·h^r]^(1/r),
// where r = 1 − 1/Elasticity. At an Elasticity of 1 it is Cobb-Douglas.
type CES struct{ Share, Elasticity float64 }

func (b CES) check() error {
	if !(b.Share > 0 && b.Share < 1 && b.Elasticity >= 0.05 && b.Elasticity <= 20) {
		return fmt.Errorf("Services need a Bundle with a Share strictly between 0 and 1 and an Elasticity from 0.05 to 20, not %+v", b)
	}
	return nil
}

// Price is the least cost of a unit of the bundle when services are rented. It
// serves as the Price of an option that rents, whose consumption is then its
// spending on both goods.
func (b CES) Price(rent float64) float64 {
	if math.Abs(b.Elasticity-1) < 1e-8 {
		return math.Pow(rent/b.Share, b.Share) * math.Pow(1-b.Share, b.Share-1)
	}
	goods, services := b.outlays(rent)
	return math.Pow(goods+services, 1/(1-b.Elasticity))
}

// RentShare is the part of a renter's spending that goes on services.
func (b CES) RentShare(rent float64) float64 {
	goods, services := b.outlays(rent)
	return services / (goods + services)
}

func (b CES) outlays(rent float64) (goods, services float64) {
	return math.Exp(b.Elasticity * math.Log1p(-b.Share)), rent * math.Exp(b.Elasticity*math.Log(b.Share/rent))
}

// bundle holds a CES as functions of c/h alone, which its homogeneity allows.
type bundle struct {
	size    tabulated // the bundle, over h
	thrift  tabulated // marginal utility to the power −1/ρ, over h
	inverse tabulated // of thrift
}

func newBundle(b CES, rho float64) *bundle {
	r, lnGoods, lnServices := 1-1/b.Elasticity, math.Log1p(-b.Share), math.Log(b.Share)
	size := func(z float64) (log, slope float64) {
		switch goods := lnGoods + r*z; {
		case r == 0:
			log = (1 - b.Share) * z
		case math.Abs(r) < 1e-3:
			log = math.Log1p((1-b.Share)*math.Expm1(r*z)) / r
		default:
			log = (max(goods, lnServices) + math.Log1p(math.Exp(-math.Abs(goods-lnServices)))) / r
		}
		return log, math.Exp(lnGoods + r*(z-log))
	}
	thrift := func(z float64) (log, slope float64) {
		lnSize, share := size(z)
		return lnSize - (lnGoods+(r-1)*(z-lnSize))/rho, share + (1-share)*(1-r)/rho
	}
	// In logarithms thrift is increasing and either convex or concave, so Newton's
	// method converges from anywhere.
	inverse := func(target float64) (z, slope float64) {
		for range 50 {
			var log float64
			log, slope = thrift(z)
			if z -= (log - target) / slope; math.Abs(log-target) < 1e-8 {
				break
			}
		}
		return z, 1 / slope
	}
	tables := new(bundle)
	tables.size.fill(size)
	tables.thrift.fill(thrift)
	tables.inverse.fill(inverse)
	return tables
}

const (
	pieceBits  = 5  // of the mantissa, which pick a piece within an octave
	tableReach = 16 // octaves each side of 1
)

// tabulated is a smooth positive function as cubic pieces, indexed by the leading
// bits of its argument. Beyond the pieces it is computed in full.
type tabulated struct {
	pieces [2 * tableReach << pieceBits][4]float64
	inLogs func(z float64) (log, slope float64)
}

const (
	pieceShift = 52 - pieceBits
	firstPiece = (1023 - tableReach) << pieceBits
)

func (t *tabulated) fill(inLogs func(z float64) (log, slope float64)) {
	t.inLogs = inLogs
	knot := func(i int) (x, y, slope float64) {
		x = math.Float64frombits(uint64(firstPiece+i) << pieceShift)
		log, elasticity := inLogs(math.Log(x))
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
	log, _ := t.inLogs(math.Log(max(x, 1e-300)))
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
		} else if out[k] = 0; x > 0 {
			out[k] = outer * t.at(x)
		}
	}
}
