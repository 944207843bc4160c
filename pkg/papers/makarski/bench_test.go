package makarski

import "testing"

func BenchmarkTransition(b *testing.B) {
	for _, method := range []string{"anderson", "gauss_seidel"} {
		b.Run(method, func(b *testing.B) {
			p := Defaults()
			p.Method = method
			_, reform, err := Economies(b.Context(), p)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := reform.Solve(b.Context(), p.settings()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRandomFamilies(b *testing.B) {
	for b.Loop() {
		if _, err := Table(b.Context(), Defaults(), "bands"); err != nil {
			b.Fatal(err)
		}
	}
}
