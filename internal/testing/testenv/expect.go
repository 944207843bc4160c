package testenv

import (
	"math"
	"strings"
	"testing"
)

// Must panics on an error, which fails the test at the caller's line.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near wants two numbers to differ by no more than the tolerance. With -v it shows both.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	report := t.Logf
	if !(math.Abs(got-want) <= tolerance) {
		report = t.Errorf
	}
	report("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
}

// WantError wants an error that mentions each of the parts.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("got no error; want one with %q", parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v; want one with %q", err, part)
		}
	}
}
