package expr

// Program computes many formulas for many periods at once. Each step runs over
// a batch of periods, which spreads the cost of interpreting it, and whatever
// does not vary over time is computed only once.
type Program struct {
	fixed     []step // over one scalar for each step
	broadcast []step // copies scalar a into register to
	steps     []step
	outputs   []int32
	registers int
	// jumps says that some formula is discontinuous, so that a last digit may matter.
	jumps bool
}

type step struct {
	op       Op
	to, a, b int32
	// sameB says that the second argument is the same in every period.
	sameB bool
	leaf  *Node
}

// Compile prepares formulas from one [Graph].
func Compile(outputs []*Node) *Program {
	l := list(outputs...)
	// The notes on node i are at i+1, after those on an absent argument.
	type note struct {
		varies, placed         bool
		scalar, register, uses int32
	}
	notes := make([]note, 1+len(l.nodes))
	notes[0].placed = true
	arguments := func(i int) (a, b *note) { return &notes[l.arguments[i][0]+1], &notes[l.arguments[i][1]+1] }
	p := &Program{}
	for i, n := range l.nodes {
		own := &notes[i+1]
		a, b := arguments(i)
		a.uses++
		b.uses++
		own.varies = n.Op == Endo || n.Op == Exo || a.varies || b.varies
		if !own.varies {
			own.scalar = int32(len(p.fixed))
			p.fixed = append(p.fixed, step{op: n.Op, a: a.scalar, b: b.scalar, leaf: n})
		}
		p.jumps = p.jumps || own.varies && (n.Op == Sign || n.Op >= Less && n.Op <= NotEqual)
	}
	for _, n := range outputs {
		notes[l.numbers[n]+1].uses++
	}
	register := func(n *note) int32 {
		if !n.placed {
			n.register, n.placed = int32(p.registers), true
			p.registers++
			p.broadcast = append(p.broadcast, step{to: n.register, a: n.scalar})
		}
		return n.register
	}
	p.steps = make([]step, 0, len(l.nodes)-len(p.fixed))
	var free []int32
	for i, n := range l.nodes {
		own := &notes[i+1]
		if !own.varies {
			continue
		}
		a, b := arguments(i)
		s := step{op: n.Op, a: register(a), b: register(b), sameB: !b.varies, leaf: n}
		for _, argument := range [2]*note{a, b} {
			argument.uses--
			if argument.uses == 0 && argument.varies {
				free = append(free, argument.register)
			}
		}
		if len(free) == 0 {
			free = append(free, int32(p.registers))
			p.registers++
		}
		s.to, free = free[len(free)-1], free[:len(free)-1]
		own.register, own.placed = s.to, true
		p.steps = append(p.steps, s)
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, register(&notes[l.numbers[n]+1]))
	}
	return p
}

// Outputs is the number of formulas.
func (p *Program) Outputs() int { return len(p.outputs) }

// Machine runs a program at one set of parameters. It is not safe for concurrent use.
type Machine struct {
	*Program
	width  int
	memory []float64
}

// Machine readies the program for batches of up to width periods. The function
// gives the leaves that do not vary over time.
func (p *Program) Machine(width int, fixed func(leaf *Node) float64) *Machine {
	scalars := make([]float64, len(p.fixed))
	for i, s := range p.fixed {
		if s.leaf.Leaf() {
			scalars[i] = Eval(s.leaf, fixed)
		} else {
			scalars[i] = apply(s.op, scalars[s.a], scalars[s.b])
		}
	}
	m := &Machine{p, width, make([]float64, p.registers*width)}
	for _, s := range p.broadcast {
		for i := range width {
			m.memory[int(s.to)*width+i] = scalars[s.a]
		}
	}
	return m
}

// Loader fills values with a variable's leaf in consecutive periods from first.
type Loader func(leaf *Node, first int, values []float64)

// Run writes the formulas for count periods from first, period after period.
func (m *Machine) Run(first, count int, load Loader, out []float64) {
	stride := len(m.outputs)
	for done := 0; done < count; done += m.width {
		batch := min(m.width, count-done)
		m.batch(first+done, batch, load)
		for t := range batch {
			row, memory := out[(done+t)*stride:][:stride], m.memory[t:]
			for k, r := range m.outputs {
				row[k] = memory[int(r)*m.width]
			}
		}
	}
}

func (m *Machine) batch(first, count int, load Loader) {
	for i := range m.steps {
		s := &m.steps[i]
		to := m.memory[int(s.to)*m.width:][:count]
		a := m.memory[int(s.a)*m.width:][:count]
		b := m.memory[int(s.b)*m.width:][:count]
		switch {
		case s.op == Endo || s.op == Exo:
			load(s.leaf, first, to)
		case s.op == Add:
			for t := range to {
				to[t] = a[t] + b[t]
			}
		case s.op == Sub:
			for t := range to {
				to[t] = a[t] - b[t]
			}
		case s.op == Mul:
			for t := range to {
				to[t] = a[t] * b[t]
			}
		case s.op == Div:
			for t := range to {
				to[t] = a[t] / b[t]
			}
		case s.op == Neg:
			for t := range to {
				to[t] = -a[t]
			}
		case s.op == Gate:
			for t := range to {
				if a[t] == 0 {
					to[t] = 0
				} else {
					to[t] = a[t] * b[t]
				}
			}
		case s.op == Pow && s.sameB:
			power(to, a, b[0], m.radius())
		case s.op == Exp:
			exponential(to, a, m.radius())
		case s.op < Add:
			f := unary[s.op].f
			for t := range to {
				to[t] = f(a[t])
			}
		default:
			for t := range to {
				to[t] = apply(s.op, a[t], b[t])
			}
		}
	}
}
