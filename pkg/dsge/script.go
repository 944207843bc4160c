package dsge

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// A script is the state of a file part-way through its statements.
type script struct {
	*symbolic.Calibration
	file              *modfile.File
	pinned            Values
	before            *symbolic.Calibration // as it stood at endval
	history           []dated
	spells, surprises []spell
	unknowns          []unknown
	fault             error // in the blocks that give them, which matters only to an estimation
}

type dated struct {
	leaf  *expr.Node
	value float64
}

type spell struct {
	modfile.Spell
	value float64
}

func newScript(file *modfile.File, pinned Values) *script {
	unset := func(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
	c := &symbolic.Calibration{
		Params: unset(len(file.Params)), Helpers: unset(len(file.Helpers)),
		Endo: make([]float64, len(file.Endo)), Exo: make([]float64, len(file.Exo)), Guessed: make([]bool, len(file.Endo)),
	}
	for name, value := range pinned {
		if !isMoment(name) {
			c.Set(file.Find(name), value)
		}
	}
	return &script{Calibration: c, file: file, pinned: pinned}
}

func simulates(c modfile.Command) bool {
	return !slices.Contains([]string{"steady", "check", "resid", "periods", "options_", "datatomfile"}, c.Name)
}

// release ends the pins, after giving the shocks theirs: standard deviations first, since correlations use them.
func (s *script) release() {
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(s.pinned))) {
		if isMoment(name) {
			target, _ := s.file.Target(name) // it was checked as it was pinned
			s.SetTarget(target, s.pinned[name])
		}
	}
	s.pinned = nil
}

// apply carries out any statement but a command. What depends on a parameter
// with no value becomes NaN, and is reported if a solver needs it.
func (s *script) apply(statement modfile.Statement) error {
	switch statement := statement.(type) {
	case modfile.Assignment:
		s.assign(statement, true)
	case modfile.Block:
		switch statement.Name {
		case "endval":
			s.before = s.Clone()
		case "histval":
			s.history = []dated{}
		}
		for _, a := range statement.Assignments {
			if statement.Name == "histval" {
				s.history = append(s.history, dated{a.Target, expr.Eval(a.Value, s.Value)})
			} else {
				s.assign(a, statement.Name == "initval")
			}
		}
		if s.before != nil && s.history != nil {
			return fmt.Errorf("histval and endval cannot be used together; with histval, give the terminal values in initval")
		}
	case modfile.Priors:
		s.fault = cmp.Or(s.fault, s.applyPriors(statement))
	case modfile.Shocks:
		spells := &s.spells
		if statement.Surprise {
			spells = &s.surprises
		}
		if statement.Overwrite {
			*spells = nil
		}
		if statement.Overwrite && !statement.Surprise {
			s.Moments = nil
		}
		for _, one := range statement.Spells {
			*spells = append(*spells, spell{one, expr.Eval(one.Value, s.Value)})
		}
		// Within a block, correlations use the variances wherever those stand.
		for _, cross := range []bool{false, true} {
			for _, one := range statement.Moments {
				if cross == (one.A != one.B) {
					s.Moments = append(s.Moments, symbolic.Moment{Moment: one, Value: expr.Eval(one.Value, s.Value)})
				}
			}
		}
	}
	return nil
}

func (s *script) assign(a modfile.Assignment, yields bool) {
	value, pinned := s.pinned[s.file.Name(a.Target)]
	if pinned && yields {
		s.Set(a.Target, value)
		return
	}
	s.Set(a.Target, expr.Eval(a.Value, s.Value))
}

// refuseCompanions looks for the MATLAB files that Dynare would use unasked.
func refuseCompanions(path string, file *modfile.File) error {
	beside := func(ending string) (at modfile.Position, exists bool) {
		companion := strings.TrimSuffix(path, filepath.Ext(path)) + ending
		info, _ := os.Stat(companion)
		return modfile.Position{File: filepath.Base(companion), Line: 1}, info != nil
	}
	if at, exists := beside("_steadystate.m"); exists && len(file.ClosedForm) == 0 {
		return &modfile.UnsupportedError{At: at, Name: "a MATLAB steady-state file",
			Advice: "move its formulas into a steady_state_model block, as docs/dynare.md shows, or remove it and give starting values in initval"}
	}
	estimates := slices.ContainsFunc(file.Statements, func(statement modfile.Statement) bool {
		c, ok := statement.(modfile.Command)
		return ok && c.Name == "estimation"
	})
	if at, exists := beside("_prior_restrictions.m"); exists && estimates {
		return &modfile.UnsupportedError{At: at, Name: "a MATLAB file of prior restrictions", Advice: "state them as bounds in estimated_params"}
	}
	return nil
}
