package dsge

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/datafile"
	"github.com/hearth-econ/hearth/internal/data/home"
	"github.com/hearth-econ/hearth/internal/equations/macro"
	"github.com/hearth-econ/hearth/internal/equations/matfile"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// readData reads the file that the option datafile names, whose extension may be left out.
func (r *runner) readData(ctx context.Context) (*frame.Frame, error) {
	name := r.texts["datafile"]
	given := r.report.model.run.data
	if given != nil {
		return given, given.Err()
	}
	if name == "" {
		return nil, errors.New("the option datafile is missing")
	}
	simulated := r.saved[strings.TrimSuffix(name, ".m")]
	if simulated != nil {
		return simulated, nil
	}
	path, err := r.locate(name, ".m", ".mat", ".csv", ".xlsx", ".xls")
	if err != nil {
		return nil, err
	}
	observed := r.namesOf(r.file.Observed)
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".m":
		series, err := modfile.Series(path, observed)
		if err != nil {
			return nil, err
		}
		return tableOfSeries(name, observed, series)
	case extension == ".mat":
		arrays, err := matfile.Read(path)
		if err != nil {
			return nil, err
		}
		series := map[string][]float64{}
		for name, a := range arrays {
			if min(a.Rows, a.Cols) == 1 {
				series[name] = a.Numbers
			}
		}
		return tableOfSeries(name, observed, series)
	case datafile.Read != nil:
		return datafile.Read(ctx, path, r.texts["xls_sheet"], r.texts["xls_range"])
	case extension == ".csv":
		return readPlainCSV(path, observed)
	}
	return nil, fmt.Errorf("%s %s", name, needsFiles)
}

const needsFiles = "needs package files; read it with files.Read, and pass it to Model.WithData"

// locate finds a file beside the model, under its own name or with one of some extensions.
func (r *runner) locate(name string, extensions ...string) (string, error) {
	path := home.Expand(name)
	if !filepath.IsAbs(path) {
		path = filepath.Join(r.file.Folder, path)
	}
	var found []string
	for _, extension := range append([]string{""}, extensions...) {
		if isFile(path+extension) && filepath.Ext(path+extension) != "" {
			found = append(found, filepath.Base(path+extension))
		}
	}
	for _, extension := range extensions {
		other := path + strings.ToUpper(extension)
		if len(found) == 0 && isFile(other) {
			return other, nil
		}
	}
	switch {
	case len(found) == 0:
		return "", fmt.Errorf("there is no file %s in %s, with or without the extension %s", name, filepath.Dir(path), strings.Join(extensions, ", "))
	case len(found) > 1 && found[0] != filepath.Base(path):
		return "", fmt.Errorf("%s could be %s; give the name in quotes, with its extension", name, strings.Join(found, " or "))
	}
	return filepath.Join(filepath.Dir(path), found[0]), nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func tableOfSeries(file string, names []string, series map[string][]float64) (*frame.Frame, error) {
	var columns []frame.Column
	for _, name := range names {
		switch first := names[0]; {
		case series[name] == nil:
			return nil, fmt.Errorf("the data lack the observable %s: %s has no row or column of numbers by that name", name, file)
		case len(series[name]) != len(series[first]):
			return nil, fmt.Errorf("in %s, %s has %d values but %s has %d; fill the shorter with NaN", file, first, len(series[first]), name, len(series[name]))
		}
		columns = append(columns, frame.Numbers(name, series[name]))
	}
	return frame.New(columns...), nil
}

// readPlainCSV reads the form that Dynare does, with commas, decimal points and a row of names.
func readPlainCSV(path string, observed []string) (*frame.Frame, error) {
	text, err := macro.Read(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 || len(observed) == 1 && len(rows[0]) == 1 && strings.Contains(strings.TrimSpace(strings.ReplaceAll(text, "\r", "")), "\n\n") {
		return nil, fmt.Errorf("%s is not a plain table, so it %s", filepath.Base(path), needsFiles)
	}
	series := map[string][]float64{}
	for j, name := range rows[0] {
		name = strings.TrimSpace(name)
		for t := 1; t < len(rows) && slices.Contains(observed, name); t++ {
			value, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(rows[t][j]), "NaN"), 64)
			if err != nil {
				return nil, fmt.Errorf("%s has %.20q for %s in line %d, so it %s", filepath.Base(path), rows[t][j], name, t+1, needsFiles)
			}
			series[name] = append(series[name], value)
		}
	}
	return tableOfSeries(filepath.Base(path), observed, series)
}

// sample reads the data as the options in force say.
func (r *runner) sample(ctx context.Context) (*sample, error) {
	if r.file.Observed == nil {
		return nil, errors.New("no variable is observed; list the observables in varobs")
	}
	data, err := r.readData(ctx)
	if err != nil {
		return nil, err
	}
	r.warn(data.Warnings()...)
	if data.Len() == 0 {
		return nil, errors.New("the data have no rows")
	}
	first := max(1, r.count("first_obs"))
	last := first - 1 + cmp.Or(r.count("nobs"), data.Len()-first+1)
	if first > data.Len() || last > data.Len() {
		return nil, fmt.Errorf("first_obs and nobs ask for periods %d to %d, but the data have %d", first, max(first, last), data.Len())
	}
	const row = "row of the data" // no variable's name has a space
	data = data.With(frame.Sequence(row, 1, data.Len())).Between(row, float64(first), float64(last)).Drop(row)
	diffuse := r.on("diffuse_filter") || r.count("lik_init") == 3 || r.count("kalman_algo") > 2
	s, err := r.newSample(Observations{Data: data, Presample: r.count("presample"), Diffuse: diffuse})
	if err != nil {
		return nil, err
	}
	// A file's tables have the same columns whatever the format of its data.
	s.dates, s.first, s.logs, s.wide = frame.Column{}, first, r.on("loglinear"), r.count("lik_init") == 2
	if s.wide && diffuse {
		return nil, errors.New("lik_init=2 contradicts the diffuse filter; choose one")
	}
	if s.logs && !r.on("logdata") {
		err = s.takeLogs(r.file)
	}
	if r.on("prefilter") {
		s.demean()
	} else if r.on("noconstant") {
		s.means = make([]float64, len(s.variables))
	}
	return s, err
}

// readMode puts the values in a mode_file in place of the starting ones.
func (r *runner) readMode(p *plan) error {
	path, err := r.locate(r.texts["mode_file"], ".mat")
	if err != nil {
		return fmt.Errorf("mode_file: %w", err)
	}
	arrays, err := matfile.Read(path)
	if err != nil {
		return err
	}
	values, names := arrays["xparam1"].Numbers, arrays["parameter_names"].Texts
	if names == nil && len(values) != len(p.parameters) || names != nil && len(names) != len(values) {
		return fmt.Errorf("the mode_file has %d values in xparam1, for %d parameters", len(values), len(p.parameters))
	}
	var places []int
	for j, parameter := range p.parameters {
		if names != nil {
			j = slices.Index(names, strings.TrimPrefix(parameter.Name, "stderr "))
		}
		switch {
		case j >= 0:
			p.start[parameter.Name], places = values[j], append(places, j)
		case !r.on("mode_compute"):
			return fmt.Errorf("the mode_file has no value for %s; search for the mode, with mode_compute=4", parameter.Name)
		}
	}
	h := arrays["hh"].Numbers
	if !r.on("mode_compute") && len(h) == len(values)*len(values) {
		p.hessian = dense.Of(len(values), len(values), h).PickRows(places).PickColumns(places).Split()
	}
	return nil
}
