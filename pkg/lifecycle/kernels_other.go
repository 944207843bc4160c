//go:build !amd64 || purego

package lifecycle

// Without vector kernels the portable loops do everything.
var vectorWidth = 0

func addPowersFast(_, _ []float64, _, _ float64) (done int) { return 0 }

func blendFourFast(_, _, _, _, _ []float64, _ *[4]float64) (done int) { return 0 }

func blendTwoFast(_, _, _ []float64, _ *[4]float64) (done int) { return 0 }

func keepBetterFast(_, _ line, _ []int32, _ []float64) (done int) { return 0 }

func locateFast(_ *ruler, _ []float64, _ float64, _ []int32, _ []float64) (done int) { return 0 }
