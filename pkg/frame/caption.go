package frame

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Titled returns the frame with a title, shown above it.
func (f *Frame) Titled(title string) *Frame {
	return f.edited(func(g *Frame) { g.title = title })
}

// Noted returns the frame with a note, shown below it.
func (f *Frame) Noted(note string) *Frame {
	return f.edited(func(g *Frame) { g.note = note })
}

// Warned returns the frame with doubts about its numbers, such as a market that
// did not clear. They stand below it, stay with every table that is made from
// it, and go to standard error when the command prints CSV or JSON.
func (f *Frame) Warned(warnings ...string) *Frame {
	return f.edited(func(g *Frame) {
		for _, warning := range warnings {
			if warning != "" && !slices.Contains(g.warnings, warning) {
				g.warnings = append(slices.Clip(g.warnings), warning)
			}
		}
	})
}

// Warnings lists what [Frame.Warned] attached.
func (f *Frame) Warnings() []string {
	if f == nil {
		return nil
	}
	return slices.Clone(f.warnings)
}

// footnotes are the paragraphs below a table.
func (f *Frame) footnotes() []string {
	var paragraphs []string
	note := f.note
	for _, warning := range f.warnings { // a note that repeats a warning leaves it to the warning
		note = strings.Replace(note+" ", warning+" ", "", 1)
	}
	note = strings.TrimSpace(note)
	if note != "" {
		paragraphs = append(paragraphs, note)
	}
	for _, warning := range f.warnings {
		paragraphs = append(paragraphs, "Warning: "+warning)
	}
	return paragraphs
}

// Named returns the frame with a short name such as "T7". A notebook that
// shows a named table also saves it as NAME.csv when it is run headless.
func (f *Frame) Named(name string) *Frame {
	return f.edited(func(g *Frame) { g.name = name })
}

// Labelled returns the frame with a description on one column; see [Column.Labelled].
func (f *Frame) Labelled(column, label string) *Frame {
	return f.editedColumns([]string{column}, func(c *Column) { c.label = label })
}

// Decimals sets how many decimals readers see in the named columns, or in all
// but the first if none is named. CSV and JSON keep every digit.
func (f *Frame) Decimals(n int, columns ...string) *Frame {
	if n < 0 || n > 17 {
		return Failed(fmt.Errorf("cannot show %d decimals; choose from 0 to 17", n))
	}
	if names := f.Names(); len(columns) == 0 && len(names) > 0 {
		columns = names[1:]
	}
	return f.editedColumns(columns, func(c *Column) { c.decimals, c.hasDecimals, c.digits = n, true, 0 })
}

// Digits is [Frame.Decimals] for a column that mixes large numbers with small:
// each shows n significant digits, and all of those before its decimal point.
func (f *Frame) Digits(n int, columns ...string) *Frame {
	if n < 1 || n > 17 {
		return Failed(fmt.Errorf("cannot show %d significant digits; choose from 1 to 17", n))
	}
	if names := f.Names(); len(columns) == 0 && len(names) > 0 {
		columns = names[1:]
	}
	return f.editedColumns(columns, func(c *Column) { c.decimals, c.hasDecimals, c.digits = 0, false, n })
}

// PValues shows the columns with three decimals, and "<0.001" for less.
func (f *Frame) PValues(columns ...string) *Frame {
	return f.editedColumns(columns, func(c *Column) { c.decimals, c.hasDecimals, c.digits, c.isPValue = 3, true, 0, true })
}

// Keyed shows readers words in place of a column's codes, such as "Owner" for "1".
// CSV, JSON and verbs such as [Frame.Where] keep the codes.
func (f *Frame) Keyed(column string, words map[string]string) *Frame {
	return f.editedColumns([]string{column}, func(c *Column) { c.words = mergedWords(c.words, words) })
}

// Word is the value in row i as readers see it: what [Frame.Keyed] gave for it, or else its [Column.Text].
func (c Column) Word(i int) string { return cmp.Or(c.words[c.Text(i)], c.Text(i)) }

// mergedWords prefers the second's words, and changes neither.
func mergedWords(first, second map[string]string) map[string]string {
	if len(first)+len(second) == 0 {
		return nil
	}
	merged := map[string]string{}
	maps.Copy(merged, first)
	maps.Copy(merged, second)
	return merged
}

// StandardErrors says that one column holds the standard errors of another.
// Readers then see each in brackets under its estimate, in every format but CSV
// and JSON, which keep the two columns.
func (f *Frame) StandardErrors(estimates, errors string) *Frame {
	for _, name := range []string{estimates, errors} {
		c, err := f.Column(name)
		if err != nil {
			return Failed(err)
		}
		taken := slices.ContainsFunc(f.columns, func(e Column) bool { return e.errorsOf == name && e.name != errors })
		if c.kind != Number || taken || estimates == errors || c.errorsOf != "" && c.errorsOf != estimates {
			return Failed(fmt.Errorf("%q cannot hold the standard errors of %q; name two columns of numbers that are not yet paired", errors, estimates))
		}
	}
	return f.editedColumns([]string{errors}, func(c *Column) { c.errorsOf = estimates })
}

// Marks says that a column of text belongs to a column of numbers. Readers then see each
// text right after its number, as with the stars of a regression, or alone where the
// number is missing. CSV and JSON keep the two columns.
func (f *Frame) Marks(numbers, marks string) *Frame {
	for _, want := range []Column{{name: numbers, kind: Number}, {name: marks, kind: Text}} {
		c, err := f.Column(want.name)
		if err != nil {
			return Failed(err)
		}
		taken := c.errorsOf != "" || slices.ContainsFunc(f.columns, func(m Column) bool { return m.marksOf == c.name && m.name != marks })
		if c.kind != want.kind || taken {
			return Failed(fmt.Errorf("%q cannot hold the marks of %q; name a column of numbers that has none yet, and then a column of text", marks, numbers))
		}
	}
	return f.editedColumns([]string{marks}, func(c *Column) { c.marksOf = numbers })
}

// Caption returns what [Frame.Named], [Frame.Titled] and [Frame.Noted] set.
func (f *Frame) Caption() (name, title, note string) {
	if f == nil {
		return "", "", ""
	}
	return f.name, f.title, f.note
}

func (f *Frame) edited(edit func(*Frame)) *Frame {
	if err := f.Err(); err != nil {
		return Failed(err)
	}
	g := *f
	g.columns = slices.Clone(f.columns)
	edit(&g)
	return &g
}

func (f *Frame) editedColumns(names []string, edit func(*Column)) *Frame {
	for _, name := range names {
		if _, err := f.Column(name); err != nil {
			return Failed(err)
		}
	}
	return f.edited(func(g *Frame) {
		for _, name := range names {
			edit(&g.columns[g.position(name)])
		}
	})
}
