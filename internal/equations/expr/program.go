package expr

import "math"

// Program computes many formulas for many periods at once. Each step runs over
// a batch of periods, which spreads the cost of interpreting it, and whatever
// does not vary over time is computed only once.
type Program struct {
	fixed     []step // over one scalar for each step
	broadcast []step // copies scalar a into register to
	steps     []step
	outputs   []int32
	registers int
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
	order := Order(outputs...)
	p := &Program{}
	scalars := map[*Node]int32{}
	uses := make(map[*Node]int, len(order))
	isFixed := func(n *Node) bool { _, ok := scalars[n]; return ok || n == nil }
	for _, n := range order {
		if n.Op != Endo && n.Op != Exo && isFixed(n.A) && isFixed(n.B) {
			scalars[n] = int32(len(p.fixed))
			p.fixed = append(p.fixed, step{op: n.Op, a: scalars[n.A], b: scalars[n.B], leaf: n})
		}
		uses[n.A]++
		uses[n.B]++
	}
	for _, n := range outputs {
		uses[n]++
	}
	registers := make(map[*Node]int32, len(order))
	register := func(n *Node) int32 {
		r, ok := registers[n]
		if !ok && n != nil {
			r = int32(p.registers)
			p.registers++
			registers[n] = r
			p.broadcast = append(p.broadcast, step{to: r, a: scalars[n]})
		}
		return r
	}
	var free []int32
	for _, n := range order {
		if isFixed(n) {
			continue
		}
		s := step{op: n.Op, a: register(n.A), b: register(n.B), sameB: isFixed(n.B), leaf: n}
		for _, argument := range [2]*Node{n.A, n.B} {
			if uses[argument]--; uses[argument] == 0 && !isFixed(argument) {
				free = append(free, registers[argument])
			}
		}
		if last := len(free) - 1; last >= 0 {
			s.to, free = free[last], free[:last]
		} else {
			s.to = int32(p.registers)
			p.registers++
		}
		registers[n] = s.to
		p.steps = append(p.steps, s)
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, register(n))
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
			power(to, a, b[0])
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

// power raises each base to one exponent, about three times as fast as math.Pow.
func power(to, bases []float64, exponent float64) {
	if whole := int(exponent); math.Abs(exponent) <= 8 && float64(whole) == exponent {
		for t, base := range bases {
			product := 1.0
			for range max(whole, -whole) {
				product *= base
			}
			if whole < 0 {
				product = 1 / product
			}
			to[t] = product
		}
		return
	}
	previous, result := math.NaN(), math.NaN()
	for t, base := range bases {
		switch {
		case base == previous: // a flat stretch of the path
		case base > 0:
			result = math.Exp(exponent * math.Log(base))
		default:
			result = math.Pow(base, exponent)
		}
		previous, to[t] = base, result
	}
}
