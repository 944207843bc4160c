package dsge

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/foresight"
)

func (s *source) parseTerminal(e Experiment) (foresight.Terminal, error) {
	end := foresight.Terminal{Equations: map[int]modfile.Equation{}, Values: map[int]*expr.Node{}}
	var names []string
	for i, equation := range s.file.Equations {
		names = append(names, equation.Name)
		if equation.Name == "" {
			names[i] = strconv.Itoa(i + 1)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.LastEquations)) {
		i := slices.Index(names, name)
		if i < 0 {
			return end, fmt.Errorf("LastEquations: %w", suggest.Unknown("equation", name, names))
		}
		if slices.Contains(names[i+1:], name) {
			return end, fmt.Errorf("LastEquations: two equations are named %q", name)
		}
		var err error
		end.Equations[i], err = s.file.Equation(e.LastEquations[name])
		if err != nil {
			return end, fmt.Errorf("LastEquations[%q]: %w", name, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.Terminal)) {
		leaf, err := s.find(name, "variable", expr.Endo)
		if err != nil {
			return end, fmt.Errorf("Terminal: %w", err)
		}
		formula, err := s.file.Equation(e.Terminal[name])
		if err != nil {
			return end, fmt.Errorf("Terminal[%q]: %w", name, err)
		}
		if formula.Right.Op != expr.Const || formula.Right.Value != 0 {
			return end, fmt.Errorf("Terminal[%q] must be a formula, with no equals sign", name)
		}
		end.Values[leaf.Index] = formula.Left
	}
	return end, nil
}

// stackedFor returns the system for an experiment, building it only once.
func (s *source) stackedFor(e Experiment, bounded bool) (*foresight.System, error) {
	if len(e.LastEquations)+len(e.Terminal) == 0 {
		system := &s.stacked[0]
		if bounded {
			system = &s.stacked[1]
		}
		return system.Get(func() (*foresight.System, error) { return foresight.NewSystem(s.file, foresight.Terminal{}, bounded) })
	}
	s.ended.Lock()
	defer s.ended.Unlock()
	key := fmt.Sprintf("%q %q %t", e.LastEquations, e.Terminal, bounded)
	if key != s.ended.key {
		end, err := s.parseTerminal(e)
		if err != nil {
			return nil, err
		}
		system, err := foresight.NewSystem(s.file, end, bounded)
		if err != nil {
			return nil, err
		}
		s.ended.key, s.ended.system = key, system
	}
	return s.ended.system, nil
}
