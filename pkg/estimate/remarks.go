package estimate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Topic says what a [Remark] is about, so that a program need not read its text.
type Topic string

// The topics of the estimators' own remarks.
const (
	AboutData               Topic = "data"                // rows, columns or moments that were left out
	AboutSearch             Topic = "search"              // no convergence, several minima, a noisy loss
	AboutFailures           Topic = "failures"            // trial points at which the model had no solution
	AboutBounds             Topic = "bounds"              // estimates on a bound
	AboutIdentification     Topic = "identification"      // parameters that the data cannot tell apart; weak instruments
	AboutSimulation         Topic = "simulation"          // noise or bias from too few draws
	AboutErrors             Topic = "standard errors"     // missing, or likely to be too small
	AboutOveridentification Topic = "over-identification" // the J test
	AboutModel              Topic = "model"               // what the model says of itself at the estimates
)

// The names of a result's tables.
const (
	estimatesTable      = "estimates"
	summaryTable        = "summary"
	fitTable            = "fit"
	identificationTable = "identification"
	sensitivityTable    = "sensitivity"
)

// Remark is one of a result's notes, with the table that it belongs to.
type Remark struct {
	Topic Topic
	Table string // a name from [Result.Tables]; "estimates" unless set
	Text  string
	// Warning marks a reason to distrust the estimates. It is a warning of its own
	// table and of the estimates, and so reaches standard error beside CSV and JSON.
	Warning bool
}

// Attach adds remarks to the result and to its Notes. Those with no text are skipped.
func (r *Result) Attach(remarks ...Remark) {
	for _, remark := range remarks {
		if remark.Text == "" || slices.Contains(r.Notes, remark.Text) {
			continue
		}
		remark.Table = cmp.Or(remark.Table, estimatesTable)
		r.Remarks, r.Notes = append(r.Remarks, remark), append(r.Notes, remark.Text)
	}
}

// Detach removes the remarks on a topic and returns them, to be dropped or attached to another table.
func (r *Result) Detach(topic Topic) (removed []Remark) {
	all := r.remarks()
	r.Remarks, r.Notes = nil, nil
	for _, remark := range all {
		if remark.Topic == topic {
			removed = append(removed, remark)
		} else {
			r.Attach(remark)
		}
	}
	return removed
}

// remarks follows Notes, which a program may have added to or cut.
func (r *Result) remarks() []Remark {
	remarks := make([]Remark, len(r.Notes))
	for i, text := range r.Notes {
		remarks[i] = Remark{Table: estimatesTable, Text: text}
		if k := slices.IndexFunc(r.Remarks, func(remark Remark) bool { return remark.Text == text }); k >= 0 {
			remarks[i] = r.Remarks[k]
		}
	}
	return remarks
}

// Warnings are the texts of the remarks that are doubts.
func (r *Result) Warnings() (texts []string) {
	for _, remark := range r.remarks() {
		if remark.Warning {
			texts = append(texts, remark.Text)
		}
	}
	return texts
}

// Annotate gives a table of your own a name, such as "estimates" or "fit", and
// sets the remarks that belong to that name after its note.
func (r *Result) Annotate(name string, table *frame.Frame) *frame.Frame {
	return annotated(table, r.remarksOn(name)).Named(name)
}

func (r *Result) remarksOn(table string) []Remark {
	return slices.DeleteFunc(r.remarks(), func(remark Remark) bool {
		return remark.Table != table && (table != estimatesTable || !remark.Warning)
	})
}

// annotated keeps doubts in the note too, for programs that copy a table's
// caption. A frame prints them once.
func annotated(table *frame.Frame, remarks []Remark) *frame.Frame {
	_, _, note := table.Caption()
	for _, remark := range remarks {
		note += " " + remark.Text
		if remark.Warning {
			table = table.Warned(remark.Text)
		}
	}
	return table.Noted(strings.TrimSpace(note))
}

// homeOf is the table, besides the estimates, in which a reader looks for a topic.
var homeOf = map[Topic]string{
	AboutFailures: summaryTable, AboutOveridentification: summaryTable,
	AboutIdentification: identificationTable, AboutSimulation: identificationTable,
}

func note(topic Topic, format string, args ...any) Remark {
	return Remark{Topic: topic, Table: homeOf[topic], Text: fmt.Sprintf(format, args...)}
}

func doubt(topic Topic, format string, args ...any) Remark {
	remark := note(topic, format, args...)
	remark.Warning = true
	return remark
}

func (r *Result) note(topic Topic, format string, args ...any) {
	r.Attach(note(topic, format, args...))
}

func (r *Result) doubt(topic Topic, format string, args ...any) {
	r.Attach(doubt(topic, format, args...))
}

// sentences joins remarks for an error's message.
func sentences(remarks []Remark) string {
	texts := make([]string, len(remarks))
	for i, remark := range remarks {
		texts[i] = remark.Text
	}
	return strings.Join(texts, " ")
}

// UnusedColumns is the doubt of an estimator that reads columns by fixed names:
// it names the columns of data that are not among those read, since a misspelt
// optional one would otherwise pass unseen. Give the optional names too. Its Text
// is empty if every column is read, which [Result.Attach] and frame.Frame.Warned skip.
func UnusedColumns(data *frame.Frame, read ...string) Remark {
	absent := slices.DeleteFunc(slices.Clone(read), data.Has)
	var unused []string
	for _, name := range data.Names() {
		if slices.Contains(read, name) {
			continue
		}
		if near, found := suggest.Nearest(name, absent); found {
			name += fmt.Sprintf(" (is it meant to be %s?)", near)
		}
		unused = append(unused, name)
	}
	if unused == nil {
		return Remark{}
	}
	return doubt(AboutData, "Columns that were not used: %s.", listed(unused))
}
