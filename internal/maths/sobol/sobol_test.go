package sobol

import "testing"

func TestSobolDesignIsEven(t *testing.T) {
	points := Points(256, 120, 9)
	for j := range points[0] {
		seen := map[int]bool{}
		for _, x := range points {
			seen[int(256*x[j])] = true
		}
		if len(seen) != 256 {
			t.Errorf("axis %d fills %d of 256 strips", j, len(seen))
		}
	}
	squares := map[[2]int]bool{}
	for _, x := range points {
		squares[[2]int{int(16 * x[0]), int(16 * x[1])}] = true
	}
	if len(squares) != 256 {
		t.Errorf("the first two axes fill %d of 256 squares", len(squares))
	}
}

// The expected values are SciPy's unscrambled points, times 2¹⁴.
func TestPointsAreJoeAndKuos(t *testing.T) {
	points := Points(1001, 1111, 4)
	for i, want := range map[int][]int{
		5:    {14336, 14336, 2048, 6144, 6144, 14336, 6144},
		100:  {6784, 4224, 12672, 7808, 2176, 2944, 7552},
		1000: {3600, 1584, 8496, 14736, 7856, 11888, 6064},
	} {
		for k, j := range []int{0, 1, 2, 7, 39, 500, 1110} {
			flipped := int(points[0][j] * 16384) // the first point is zero before its digits are flipped
			if got := int(points[i][j]*16384) ^ flipped; got != want[k] {
				t.Errorf("point %d on axis %d is %d, not %d", i, j+1, got, want[k])
			}
		}
	}
}
