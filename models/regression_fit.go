package models

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/dual"
	"github.com/saddle/saddle/models/internal/dummy"
	"github.com/saddle/saddle/models/internal/listing"
)

// Fit is a fitted regression.
type Fit struct {
	Target       string    `json:"target"`
	Features     []string  `json:"features"` // a category has one for each level but its first, such as "sex=male"
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`

	// Columns are those that the features come from, and Kinds their kinds. Both are nil if all were plain numbers.
	Columns []string      `json:"columns,omitempty"`
	Kinds   []column.Kind `json:"kinds,omitempty"`

	Notation column.Notation `json:"notation,omitzero"` // of the file that it was fitted to
}

// newFit returns a fit with names only, and the table of its features with the target in the given place.
func newFit(t *datasets.Table, target int) (f Fit, coded *datasets.Table, place int, err error) {
	f, coded, place = Fit{Target: t.Columns[target], Notation: t.Notation}, t, target
	if kind := t.Kind(target); kind.Type == column.Category {
		const shown = 3 // of the last levels, since words come after numbers
		return f, nil, 0, fmt.Errorf("the target %.60q is a category, with levels such as %.40q, and a regression needs a number",
			f.Target, kind.Levels[max(0, len(kind.Levels)-shown):])
	}
	isSpecial := func(k column.Kind) bool { return k.HasLevels() || k.Type == column.Date || k.Prefix+k.Suffix != "" }
	if slices.ContainsFunc(t.Kinds, isSpecial) {
		f.Columns, f.Kinds = without(t.Columns, target), without(t.Kinds, target)
		var unknown dummy.Unknown
		coded, unknown, err = dummy.Code(t, append(slices.Clip(f.Columns), f.Target), append(slices.Clip(f.Kinds), t.Kinds[target]), true)
		if err != nil {
			return f, nil, 0, err
		}
		if len(unknown.NewLevel) > 0 {
			return f, nil, 0, errors.New(unknown.NewLevel[0].AsNewLevel())
		}
		place = coded.Width() - 1
	}
	f.Features = without(coded.Columns, place)
	return f, coded, place, nil
}

// without returns a copy of a table's names or kinds, less those of one column.
func without[T string | column.Kind](all []T, j int) []T {
	return slices.Delete(slices.Clone(all), j, j+1)
}

// wasDense reports whether the releases that wrote out every zero could code a table so. A run that they stored has the fingerprint of those values.
func (f *Fit) wasDense(coded *datasets.Table) bool {
	tooMany := func(kind column.Kind) bool { return len(kind.Levels) > column.MaxLevels }
	return f.Kinds != nil && !slices.ContainsFunc(f.Kinds, tooMany) && float64(coded.Rows)*float64(coded.Width()) <= dummy.MostValues
}

// LoadFit reads the Answer.Model of a Regression.
func LoadFit(data []byte) (*Fit, error) {
	var f Fit
	if json.Unmarshal(data, &f) != nil || f.Target == "" || len(f.Features) != len(f.Coefficients) || len(f.Kinds) != len(f.Columns) {
		return nil, errors.New("the model is not a regression")
	}
	return &f, nil
}

// inputs returns the columns that the fit needs, and their kinds.
func (f *Fit) inputs() ([]string, []column.Kind) {
	if f.Columns == nil {
		return f.Features, slices.Repeat([]column.Kind{{Type: column.Number}}, len(f.Features))
	}
	return f.Columns, f.Kinds
}

// ReadOptions returns the options that read a file for [Fit.PredictOrNaN]. They keep every row,
// and settle whatever the file leaves open as it was in the fit's own data.
func (f *Fit) ReadOptions() datasets.ReadOptions {
	opts := datasets.ReadOptions{
		Mixed: true, Verbatim: true, KeepGaps: true, Sparse: true,
		UsualDecimal: f.Notation.Decimal, Missing: f.Notation.Missing, NotMissing: f.Notation.NotMissing,
		Rules: cmp.Or(f.Notation.Rules, 1), // fits recorded none under the first edition
	}
	if names, kinds := f.inputs(); len(names) > 0 {
		opts.Columns, opts.Expected = names, kinds
	}
	for j, kind := range opts.Expected[:min(len(opts.Expected), len(opts.Columns))] {
		if kind.HasLevels() { // so that each cell is matched on its own
			opts.Categorical = append(opts.Categorical, opts.Columns[j])
		}
	}
	return opts
}

// Predict returns a prediction for each row. It finds the features by name.
// A missing value, or a level that the fit has not seen, is an error.
func (f *Fit) Predict(t *datasets.Table) ([]float64, error) {
	if err := check.SparseOr(check.Table, t); err != nil {
		return nil, err
	}
	predictions, unknown, err := f.predict(t)
	if err != nil {
		return nil, err
	}
	if len(unknown.NewLevel) > 0 {
		return nil, errors.New(unknown.NewLevel[0].AsNewLevel())
	}
	return predictions, nil
}

// PredictOrNaN is [Fit.Predict], but gives NaN for a row with a missing value or with a level that
// the fit has not seen. The notes say how many such rows there are, and name the first.
func (f *Fit) PredictOrNaN(t *datasets.Table) (predictions []float64, notes []string, err error) {
	if err := check.SparseOr(check.TableWithGaps, t); err != nil {
		return nil, nil, err
	}
	predictions, unknown, err := f.predict(t)
	if err != nil {
		return nil, nil, err
	}
	if cells := unknown.Missing; len(cells) > 0 {
		notes = append(notes, fmt.Sprintf("no prediction for %d of %d rows, which have a missing value; the first is row %d, column %.60q",
			len(cells), t.Rows, cells[0].Row+1, cells[0].Column))
	}
	if cells := unknown.NewLevel; len(cells) > 0 {
		notes = append(notes, fmt.Sprintf("no prediction for %d of %d rows, which have a new level; the first is %s",
			len(cells), t.Rows, cells[0].AsNewLevel()))
	}
	return predictions, notes, nil
}

func (f *Fit) predict(t *datasets.Table) ([]float64, dummy.Unknown, error) {
	if err := check.Vector("the coefficients", f.Coefficients, len(f.Features)); err != nil {
		return nil, dummy.Unknown{}, err
	}
	names, kinds := f.inputs()
	if len(kinds) != len(names) {
		return nil, dummy.Unknown{}, errors.New("the fit needs a kind for each of its columns")
	}
	coded, unknown, err := dummy.Code(t, names, kinds, false)
	if err != nil {
		return nil, unknown, err
	} else if coded.Width() != len(f.Coefficients) {
		return nil, unknown, errors.New("the fit's columns do not give its features")
	}
	predictions, terms := dense.Filled(t.Rows, f.Intercept), dummy.Matrix(coded)
	for i := range predictions {
		for k, x := range terms.Row(i).Nonzeros() {
			predictions[i] += f.Coefficients[k] * x
		}
	}
	for _, cell := range slices.Concat(unknown.Missing, unknown.NewLevel) {
		predictions[cell.Row] = math.NaN()
	}
	return predictions, unknown, nil
}

// answer lays out the first fit under f's names, and least squares beside it if there is a second.
func (f Fit) answer(loss string, fits []dual.Fit) (a Answer, err error) {
	heading := []string{"term", loss, "least squares"}[:1+len(fits)]
	intercepts, objectives := []string{"intercept"}, []string{"objective"}
	var coefficients [][]float64
	for i, fit := range fits {
		intercepts = append(intercepts, listing.Number(fit.Intercept, 10))
		objectives = append(objectives, listing.Number(fit.Objective, 10))
		coefficients = append(coefficients, fit.Coefficients)
		a.Vectors = append(a.Vectors, Vector{Name: []string{"coefficients", "least_squares"}[i], Labels: f.Features, Values: fit.Coefficients})
	}
	rows := slices.Concat([][]string{heading, intercepts}, listing.Terms(f.Features, coefficients...), [][]string{objectives})
	f.Intercept, f.Coefficients = fits[0].Intercept, fits[0].Coefficients
	a.Text, a.Numbers = listing.Aligned(rows), []Score{{"intercept", f.Intercept}}
	a.Model, err = json.Marshal(f)
	return a, err
}
