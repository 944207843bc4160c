package main

import "testing"

func BenchmarkPath(b *testing.B) {
	list, err := works(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range list {
		b.Run(w.name, func(b *testing.B) {
			for b.Loop() {
				path, err := w.model.Path(b.Context(), w.experiment)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(path.Iterations), "jacobians")
			}
		})
	}
}
