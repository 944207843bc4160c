// Package inference holds the statistics behind standard errors, tests and
// intervals, on plain matrices. Package estimate puts them into words and tables.
package inference

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// Groups numbers the groups of some rows from 0, in order of appearance.
type Groups struct {
	Of    []int // each row's group
	Count int
}

// GroupBy puts the rows with equal keys in one group.
func GroupBy[K comparable](keys []K) Groups {
	g, numbers := Groups{Of: make([]int, len(keys))}, map[K]int{}
	for i, key := range keys {
		number, seen := numbers[key]
		if !seen {
			number, numbers[key] = g.Count, g.Count
			g.Count++
		}
		g.Of[i] = number
	}
	return g
}

// Crossed has a group for each pair of groups that share a row.
func (g Groups) Crossed(h Groups) Groups {
	pairs := make([][2]int, len(g.Of))
	for i := range pairs {
		pairs[i] = [2]int{g.Of[i], h.Of[i]}
	}
	return GroupBy(pairs)
}

// NestedIn reports whether each group lies within one of the coarser groups.
func (g Groups) NestedIn(coarser Groups) bool {
	within := slices.Repeat([]int{-1}, g.Count)
	for i, group := range g.Of {
		if within[group] >= 0 && within[group] != coarser.Of[i] {
			return false
		}
		within[group] = coarser.Of[i]
	}
	return true
}

// Rows lists the rows of each group.
func (g Groups) Rows() [][]int {
	rows := make([][]int, g.Count)
	for i, group := range g.Of {
		rows[group] = append(rows[group], i)
	}
	return rows
}

func (g Groups) smallSampleFactor() float64 { return float64(g.Count) / float64(g.Count-1) }

// Meat is the variance of the sum of the rows of scores. With no clusters the rows are
// independent (White). Each way of clustering has the factor G/(G−1), and two ways
// are combined as by Cameron, Gelbach and Miller.
func Meat(scores *mat.Dense, clusters ...Groups) *mat.Dense {
	switch len(clusters) {
	case 0:
		return linalg.Gram(scores)
	case 2:
		meat := Meat(scores, clusters[0])
		meat.Add(meat, Meat(scores, clusters[1]))
		meat.Sub(meat, Meat(scores, clusters[0].Crossed(clusters[1])))
		return meat
	}
	g := clusters[0]
	sums := mat.NewDense(g.Count, scores.RawMatrix().Cols, nil)
	for i, group := range g.Of {
		floats.Add(sums.RawRowView(group), scores.RawRowView(i))
	}
	meat := linalg.Gram(sums)
	meat.Scale(g.smallSampleFactor(), meat)
	return meat
}

// NeweyWest is the variance of the sum of rows that are in time order.
func NeweyWest(scores *mat.Dense, lags int) *mat.Dense {
	n, m := scores.Dims()
	meat := linalg.Gram(scores)
	for lag := 1; lag <= lags; lag++ {
		cross := linalg.Product(scores.Slice(lag, n, 0, m).T(), scores.Slice(0, n-lag, 0, m))
		cross.Scale(1-float64(lag)/float64(lags+1), cross) // Bartlett's weights keep the sum positive definite
		meat.Add(meat, cross)
		meat.Add(meat, cross.T())
	}
	return meat
}

// ExpectedShares is, for each coefficient, the expectation of its robust or clustered
// variance over the true one, if the errors are independent and alike (Bell and
// McCaffrey, 2002). It is near 0 where a fit leaves no residual in the rows or clusters
// on which the coefficient rests. The columns of basis are an orthonormal basis of
// the regressors X, and influence is X(X′X)⁻¹.
func ExpectedShares(basis, influence *mat.Dense, clusters ...Groups) []float64 {
	n, k := basis.Dims()
	g := Groups{Of: make([]int, n), Count: n}
	switch len(clusters) {
	case 0:
		for i := range g.Of {
			g.Of[i] = i
		}
	case 1:
		g = clusters[0]
	default:
		shares := ExpectedShares(basis, influence, clusters[0])
		floats.Add(shares, ExpectedShares(basis, influence, clusters[1]))
		floats.Sub(shares, ExpectedShares(basis, influence, clusters[0].Crossed(clusters[1])))
		return shares
	}
	leverages := make([]float64, g.Count)
	for i, group := range g.Of {
		leverages[group] += floats.Dot(basis.RawRowView(i), basis.RawRowView(i))
	}
	const slight = 0.05 // groups of less leverage hide less than this share between them
	influential := map[int][]int{}
	for i, group := range g.Of {
		if leverages[group] > slight {
			influential[group] = append(influential[group], i)
		}
	}
	hidden := make([]float64, k)
	for _, group := range slices.Sorted(maps.Keys(influential)) {
		floats.Add(hidden, fittedSquares(rowsAt(basis, influential[group]), rowsAt(influence, influential[group])))
	}
	shares := linalg.ColumnSquares(influence)
	for j, total := range shares {
		shares[j] = (1 - hidden[j]/total) * g.smallSampleFactor()
	}
	return shares
}

// fittedSquares is the diagonal of a′qq′a, by the cheaper order of products.
func fittedSquares(q, a *mat.Dense) []float64 {
	rows, columns := q.Dims()
	if rows >= columns {
		return linalg.ColumnSquares(linalg.Product(q.T(), a))
	}
	fitted := linalg.Product(linalg.Gram(q.T()), a)
	fitted.MulElem(fitted, a)
	return linalg.ColumnSums(fitted)
}

func rowsAt(a *mat.Dense, rows []int) *mat.Dense {
	picked := mat.NewDense(len(rows), a.RawMatrix().Cols, nil)
	for k, i := range rows {
		picked.SetRow(k, a.RawRowView(i))
	}
	return picked
}
