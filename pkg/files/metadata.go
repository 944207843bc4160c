package files

import (
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// The labels of the rows in which statistics offices describe each series.
var (
	metadataLabel = lazyregexp.New(`(?i):$|^(transform|tcodes?|factors|idbank|cdid|ticker|mnemonic|(series |source dataset |unique )?(id|identifier|codes?|key)|` +
		`(pre)?units?( multiplier)?|unité|einheit|multiplier|scale|currency|decimals|frequency|fréquence|dimension|category|` +
		`(series |data )(type|start|end|description)|description|collection month|no\.? obs\.?|sources?|(important )?notes?|comments?|` +
		`last updated?|dernière mise à jour|stand vom|(release|publication) date|next release)$`)
	periodLabel = lazyregexp.New(`(?i)^(dates?|time|(time[ _])?periods?|période|year|quarter|month)$`)
	titleLabel  = lazyregexp.New(`(?i)^(title|libellé|series id)$`)
)

// setMetadataAside handles a time series whose first periods stand under rows
// such as "Transform:", "Unit" or "idBank". It returns head without those rows,
// and the number of the row at which the data then start, or 0.
func (r *reading) setMetadataAside(head []row) (rest []row, dataFrom int) {
	start := startOfSeries(head)
	if start < 2 || r.NoHeader || r.HeaderRows > 0 && r.Range != "" && head[start].number <= head[0].number+r.HeaderRows {
		return head, 0
	}
	key := head[start].first()
	isMetadata := func(line *row) bool {
		return metadataLabel.MatchString(line.text(key)) || periodLabel.MatchString(line.text(key)) && line.filled() == 1
	}
	names, end := start-1, start // the rows between them are metadata
	if last := &head[names]; r.HeaderRows == 0 && last.filled() >= head[start].filled() && last.count(value) == 0 &&
		(periodLabel.MatchString(last.text(key)) || titleLabel.MatchString(last.text(key))) {
		return r.namesBelowMetadata(head, names, key, isMetadata), 0
	}
	for names >= 0 && names+1 > r.HeaderRows && isMetadata(&head[names]) {
		names--
	}
	if r.HeaderRows > 0 {
		names = max(names, r.HeaderRows-1)
	}
	if names < 0 || names+1 >= end || head[names].extent() <= key+1 {
		return head, 0
	}
	r.remark("Left out as descriptions of the series: %s, from %q.", rowSpan(head[names+1].number, head[end-1].number), brief(head[names+1].joined()))
	rest = slices.Concat(head[:names+1], head[end:])
	if label := head[end-1].text(key); periodLabel.MatchString(label) {
		rest[names] = relabelled(rest[names], key, label)
	} else if titleLabel.MatchString(rest[names].text(key)) {
		rest[names] = relabelled(rest[names], key, "period")
	}
	return rest, head[end].number
}

// namesBelowMetadata drops the descriptions that stand above a row of names, if
// they are as wide as it is and would pass for more names.
func (r *reading) namesBelowMetadata(head []row, names, key int, isMetadata func(*row) bool) []row {
	above := head[:names]
	described := 0
	for i := range above {
		described += one(isMetadata(&above[i]) && above[i].filled() >= head[names].filled())
	}
	if described == 0 || 2*described < len(above) {
		return head
	}
	r.remark("Left out as descriptions of the series: %s.", rowSpan(above[0].number, above[names-1].number))
	rest := slices.Clone(head[names:])
	if titleLabel.MatchString(rest[0].text(key)) {
		rest[0] = relabelled(rest[0], key, "period")
	}
	return rest
}

func relabelled(line row, key int, label string) row {
	line = line.clone()
	line.cells[key].text = []byte(label)
	return line
}

// startOfSeries is the first of the rows that open with a period, if most of
// the rows from there on do. Otherwise it is -1.
func startOfSeries(head []row) int {
	opensWithPeriod := func(line row) bool { return isPeriod(line.text(line.first())) && line.extent() > line.first()+1 }
	start := slices.IndexFunc(head, func(line row) bool {
		return line.first() <= head[len(head)/2].first() && opensWithPeriod(line)
	})
	if start < 0 {
		return -1
	}
	periods := 0
	for _, line := range head[start:] {
		periods += one(isPeriod(line.text(line.first())))
	}
	if 2*periods <= len(head)-start {
		return -1
	}
	return start
}

// isCensusHeader knows data.census.gov's two rows: codes, and what each means.
func isCensusHeader(rows []row) bool {
	if len(rows) < 2 {
		return false
	}
	j := slices.IndexFunc(rows[0].cells, func(c cell) bool { return string(c.text) == "GEO_ID" })
	return j >= 0 && (strings.EqualFold(rows[1].text(j), "geography") || rows[1].text(j) == "id")
}
