package band

import (
	"cmp"
	"slices"
)

// rank numbers the columns: the pivots' in order, then those that remain. It
// also lists the rows in the order in which a solution reads them.
func (s *search) rank(p *plan) (ranks, order []int32) {
	ranks = make([]int32, len(s.place))
	pivoted, holders := make([]bool, len(s.rows)), make([]int, len(ranks))
	for _, row := range s.rows {
		for _, e := range row {
			holders[e.column]++
		}
	}
	for k, pivot := range p.pivots {
		ranks[pivot.column], pivoted[pivot.row], holders[pivot.column] = int32(k), true, 0
		order = append(order, pivot.row)
	}
	for column, count := range holders {
		if count > 0 {
			ranks[column] = int32(len(p.pivots) + len(p.later))
			p.later = append(p.later, int32(column))
		}
	}
	for i := range s.rows {
		if !pivoted[i] {
			order = append(order, int32(i))
		}
	}
	return ranks, order
}

// filled adds the gaps to a long list of ranks that has few, so that it is one run.
func filled(ranks []int32) []int32 {
	if len(ranks) < 2*shortestRun || int(ranks[len(ranks)-1]-ranks[0]) > len(ranks)*3/2 {
		return ranks
	}
	all := make([]int32, ranks[len(ranks)-1]-ranks[0]+1)
	for k := range all {
		all[k] = ranks[0] + int32(k)
	}
	return all
}

// layOut gives every entry its slot, and returns the pattern left over.
func (s *search) layOut(p *plan, given Pattern) Pattern {
	ranks, order := s.rank(p)
	rows, starts := make(Pattern, len(given)), make([]int32, len(given))
	for k, i := range order {
		var lower, upper []int32
		for _, column := range s.cleared[i] {
			lower = append(lower, ranks[column])
		}
		for _, e := range s.rows[i] {
			upper = append(upper, ranks[e.column])
		}
		slices.Sort(upper)
		starts[i] = int32(p.size)
		if k < len(p.pivots) {
			lower = filled(lower[:len(lower)-1])
			own := &p.pivots[k]
			own.slot = starts[i] + int32(len(lower))
			own.lower, own.upper = newStrip(starts[i], lower), newStrip(own.slot+1, upper)
			rows[i] = slices.Concat(lower, []int32{int32(k)}, upper)
		} else {
			lower = filled(lower)
			from := starts[i] + int32(len(lower))
			p.left = append(p.left, span{i, from, from + int32(len(upper)), newStrip(starts[i], lower)})
			rows[i] = slices.Concat(lower, upper)
		}
		p.size += len(rows[i])
	}
	find := func(row, rank int32) int32 {
		k, _ := slices.BinarySearch(rows[row], rank)
		return int32(k)
	}
	for i, row := range given {
		for _, column := range row {
			p.inputs = append(p.inputs, starts[i]+find(int32(i), ranks[column]))
		}
	}
	for rank, pivot := range p.pivots {
		upper := pivot.upper.places
		for b := range pivot.below {
			below := &pivot.below[b]
			row, k, from := rows[below.row], find(below.row, int32(rank)), len(p.targets)
			below.slot, below.run = starts[below.row]+k, -1
			for _, place := range upper {
				k++
				if row[k] != place {
					k = find(below.row, place)
				}
				p.targets = append(p.targets, starts[below.row]+k)
			}
			count := len(upper)
			if count >= shortestRun && int(p.targets[from+count-1]-p.targets[from]) == count-1 {
				below.run, p.targets = p.targets[from], p.targets[:from]
			}
			p.work += len(upper) + 1
		}
	}
	// A fixed order of the rows lets a later period recognise the shape.
	tail := func(s span) []int32 { return rows[s.row][s.from-starts[s.row]:] }
	slices.SortFunc(p.left, func(a, b span) int { return cmp.Or(slices.Compare(tail(a), tail(b)), cmp.Compare(a.row, b.row)) })
	left, n := make(Pattern, len(p.left)), int32(len(ranks)/3)
	for i, span := range p.left {
		for _, rank := range tail(span) {
			left[i] = append(left[i], p.later[int(rank)-len(p.pivots)]-n)
		}
	}
	return left
}
