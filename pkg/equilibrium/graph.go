package equilibrium

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// graph is a checked model, with its nodes in an order in which each can be computed.
type graph struct {
	nodes                         []*node
	source                        map[string]*node // of each computed variable
	given, computed               []string
	unknowns, targets, identities []string
	held                          []string // unknowns that an experiment keeps fixed
	dropped                       []string // a sentence for each of those, which names its target
	tolerance, step               float64
}

func newGraph(m Model) (*graph, error) {
	g := &graph{
		source:   map[string]*node{},
		given:    slices.Sorted(maps.Keys(m.Values)),
		unknowns: slices.Clone(m.Unknowns), targets: slices.Clone(m.Targets), identities: slices.Clone(m.Identities),
		tolerance: cmp.Or(m.Tolerance, 1e-8), step: cmp.Or(m.DifferenceStep, 1e-6),
	}
	if !(g.tolerance > 0 && g.tolerance < 1 && g.step > 0 && g.step <= 0.01) {
		return nil, fmt.Errorf("Tolerance is %g and DifferenceStep is %g; they must be positive, below 1 and at most 0.01", g.tolerance, g.step)
	}
	var nodes []*node
	for _, block := range m.Blocks {
		if block == nil {
			return nil, errors.New("one of the model's Blocks is nil")
		}
		more, err := block.nodes()
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, more...)
	}
	if len(nodes) == 0 {
		return nil, errors.New("the model has no Blocks")
	}
	if err := g.findSources(nodes, m.Values); err != nil {
		return nil, err
	}
	if err := errors.Join(g.checkRoles(), g.checkValues(nodes, m.Values)); err != nil {
		return nil, err
	}
	for _, n := range nodes {
		if err := g.place(n, nil); err != nil {
			return nil, err
		}
	}
	var labels []string
	for _, n := range g.households() {
		// Their error must be well below the markets', and below what a derivative's step changes.
		blockOf(n).Tolerance = min(max(1e-4*g.tolerance, 1e-13), 1e-10)
		labels = append(labels, n.label)
	}
	return g, checkOnce(labels, "as the Name of Households")
}

func (g *graph) findSources(nodes []*node, values Values) error {
	for _, n := range nodes {
		for _, name := range n.outputs {
			_, given := values[name]
			switch {
			case !isName(name) || name == "period":
				return fmt.Errorf("%q cannot name a variable; use letters, digits and _, and not \"period\"", name)
			case g.source[name] != nil:
				return fmt.Errorf("%s is computed twice, by %s and by %s; to make two things equal, name their gap, as in [name='market'] %[1]s = ...", name, g.source[name].label, n.label)
			case given:
				return fmt.Errorf("%s is both in Values and computed by %s; remove one", name, n.label)
			}
			g.source[name] = n
			g.computed = append(g.computed, name)
		}
	}
	return nil
}

func (g *graph) checkValues(nodes []*node, values Values) error {
	read := map[string]bool{}
	for _, n := range nodes {
		for _, input := range n.inputs {
			read[input.name] = true
			if err := g.check(input.name); err != nil && !slices.Contains(g.unknowns, input.name) {
				return fmt.Errorf("%s reads %s, which no block computes and Values does not give: %w", n.label, input.name, cmp.Or(reversedOutput(nodes, input.name), err))
			}
		}
	}
	for _, name := range g.given {
		if !read[name] {
			return fmt.Errorf("no block reads the value %s: %w", name, suggest.Unknown("variable", name, slices.Sorted(maps.Keys(read))))
		}
		if !finite.Is(values[name]) {
			return fmt.Errorf("the value of %s is %v", name, values[name])
		}
	}
	return nil
}

// reversedOutput is an error if a missing variable stands in Outputs as the name of an outcome.
func reversedOutput(nodes []*node, name string) error {
	for _, n := range nodes {
		if block := blockOf(n); block != nil && slices.Contains(block.Outputs, name) {
			return fmt.Errorf("in Outputs the variable comes first, as in {%q: %q}", name, n.outputs[slices.Index(block.Outputs, name)])
		}
	}
	return nil
}

func (g *graph) checkRoles() error {
	if len(g.unknowns) != len(g.targets) {
		return fmt.Errorf("the Unknowns %v and the Targets %v must come in pairs", g.unknowns, g.targets)
	}
	for _, name := range g.unknowns {
		if n := g.source[name]; n != nil {
			return fmt.Errorf("the unknown %s is computed by %s; make that a target, as in [name='gap'] %[1]s = ...", name, n.label)
		}
		if !slices.Contains(g.given, name) {
			return fmt.Errorf("the unknown %s needs a first guess in Values", name)
		}
	}
	zeros := slices.Concat(g.targets, g.identities)
	for _, name := range zeros {
		if g.source[name] == nil {
			return fmt.Errorf("a block must compute each target and identity: %w", suggest.Unknown("variable", name, g.computed))
		}
	}
	return checkOnce(slices.Concat(g.unknowns, zeros), "among the unknowns, targets and identities")
}

func checkOnce(names []string, where string) error {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("%s appears twice %s", name, where)
		}
	}
	return nil
}

// place adds a node after those that it reads. The trail has the variables that wait for it.
func (g *graph) place(n *node, trail []string) error {
	if slices.Contains(g.nodes, n) {
		return nil
	}
	for _, input := range n.inputs {
		source := g.source[input.name]
		if source == nil {
			continue
		}
		if i := slices.Index(trail, input.name); i >= 0 {
			return fmt.Errorf("%s needs %s, so none can be computed first; make one of them an unknown, and its equation a target, as in [name='gap'] %[2]s = ...",
				strings.Join(trail[i:], " needs "), input.name)
		}
		if err := g.place(source, append(slices.Clip(trail), input.name)); err != nil {
			return err
		}
	}
	g.nodes = append(g.nodes, n)
	return nil
}

// names lists every variable: the unknowns, what the blocks compute, and the parameters.
func (g *graph) names() []string { return slices.Concat(g.unknowns, g.computed, g.parameters()) }

func (g *graph) parameters() []string {
	return slices.DeleteFunc(slices.Clone(g.given), func(name string) bool { return slices.Contains(g.unknowns, name) })
}

// check refuses names that are no variables.
func (g *graph) check(names ...string) error {
	for _, name := range names {
		if g.source[name] == nil && !slices.Contains(g.given, name) {
			return suggest.Unknown("variable", name, g.names())
		}
	}
	return nil
}

// checkParameters refuses names that are not free to be set.
func (g *graph) checkParameters(names []string, purpose string) error {
	for _, name := range names {
		switch {
		case g.source[name] != nil:
			return fmt.Errorf("%s cannot be %s, since %s computes it", name, purpose, g.source[name].label)
		case slices.Contains(g.unknowns, name):
			return fmt.Errorf("%s cannot be %s, since it is an unknown", name, purpose)
		case !slices.Contains(g.given, name):
			return suggest.Unknown("parameter", name, g.parameters())
		}
	}
	return checkOnce(names, "among what is "+purpose)
}

// holding returns the graph in which some unknowns are parameters, and their targets are dropped.
func (g *graph) holding(names []string) (*graph, error) {
	held := *g
	held.unknowns, held.targets, held.identities, held.held = nil, nil, nil, slices.Concat(g.held, names)
	for _, name := range names {
		if !slices.Contains(g.unknowns, name) {
			return nil, fmt.Errorf("cannot hold %q, which is not among the Unknowns %v", name, g.unknowns)
		}
	}
	for i, name := range g.unknowns {
		if !slices.Contains(names, name) {
			held.unknowns, held.targets = append(held.unknowns, name), append(held.targets, g.targets[i])
		} else {
			held.dropped = append(slices.Clip(held.dropped), fmt.Sprintf("%s is held fixed, so its target %s need not be zero.", name, g.targets[i]))
		}
	}
	return &held, nil
}

// noteHeld says under a table which targets were dropped, since only their order pairs them with the unknowns.
func (g *graph) noteHeld(table *frame.Frame) *frame.Frame {
	if len(g.dropped) == 0 {
		return table
	}
	return table.Noted(strings.Join(g.dropped, " "))
}

// scale is the size against which a variable is judged to be zero.
func (g *graph) scale(name string, nodes map[*node]*solved) float64 {
	if n := g.source[name]; n != nil && nodes[n].scales != nil {
		return max(1, nodes[n].scales[slices.Index(n.outputs, name)])
	}
	return 1
}
