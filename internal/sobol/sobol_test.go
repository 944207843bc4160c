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
