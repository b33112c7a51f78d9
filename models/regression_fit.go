package models

import (
	"encoding/json"
	"errors"
	"fmt"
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
}

// newFit returns a fit with names only, and the table of its features with the target in the given place.
func newFit(t *datasets.Table, target int) (f Fit, coded *datasets.Table, place int, err error) {
	f, coded, place = Fit{Target: t.Columns[target]}, t, target
	if t.Kind(target).Type == column.Category {
		return f, nil, 0, fmt.Errorf("the target %.60q is a category, and a regression needs a number", f.Target)
	}
	if slices.ContainsFunc(t.Kinds, func(k column.Kind) bool { return k.HasLevels() || k.Type == column.Date || k.Prefix+k.Suffix != "" }) {
		f.Columns, f.Kinds = slices.Delete(slices.Clone(t.Columns), target, target+1), slices.Delete(slices.Clone(t.Kinds), target, target+1)
		if coded, err = dummy.Code(t, append(slices.Clip(f.Columns), f.Target), append(slices.Clip(f.Kinds), t.Kinds[target]), true); err != nil {
			return f, nil, 0, err
		}
		place = coded.Width() - 1
	}
	f.Features = slices.Delete(slices.Clone(coded.Columns), place, place+1)
	return f, coded, place, nil
}

// LoadFit reads the Answer.Model of a Regression.
func LoadFit(data []byte) (*Fit, error) {
	var f Fit
	if json.Unmarshal(data, &f) != nil || f.Target == "" || len(f.Features) != len(f.Coefficients) || len(f.Kinds) != len(f.Columns) {
		return nil, errors.New("the model is not a regression")
	}
	return &f, nil
}

// Predict returns a prediction for each row. It finds the features by name.
func (f *Fit) Predict(t *datasets.Table) ([]float64, error) {
	if err := check.Table(t); err != nil {
		return nil, err
	}
	if err := check.Vector("the coefficients", f.Coefficients, len(f.Features)); err != nil {
		return nil, err
	}
	names, kinds := f.Columns, f.Kinds
	if names == nil {
		names, kinds = f.Features, slices.Repeat([]column.Kind{{Type: column.Number}}, len(f.Features))
	}
	if len(kinds) != len(names) {
		return nil, errors.New("the fit needs a kind for each of its columns")
	}
	coded, err := dummy.Code(t, names, kinds, false)
	if err != nil {
		return nil, err
	} else if coded.Width() != len(f.Coefficients) {
		return nil, errors.New("the fit's columns do not give its features")
	}
	predictions := dense.Filled(t.Rows, f.Intercept)
	for i := range predictions {
		for k, x := range coded.Row(i) {
			predictions[i] += f.Coefficients[k] * x
		}
	}
	return predictions, nil
}

// answer lays out a game's fit under f's names, and any others beside it.
func (f Fit) answer(g *dual.Game) (a Answer, err error) {
	fits := append([]dual.Fit{g.Current()}, g.Compared...)
	rows := [][]string{[]string{"term", g.Loss, "least squares"}[:1+len(fits)]}
	for _, name := range slices.Concat([]string{"intercept"}, f.Features, []string{"objective"}) {
		rows = append(rows, []string{name})
	}
	for i, fit := range fits {
		for row, x := range slices.Concat([]float64{fit.Intercept}, fit.Coefficients, []float64{fit.Objective}) {
			rows[row+1] = append(rows[row+1], listing.Number(x, 10))
		}
		a.Vectors = append(a.Vectors, Vector{Name: []string{"coefficients", "least_squares"}[i], Labels: f.Features, Values: fit.Coefficients})
	}
	f.Intercept, f.Coefficients = fits[0].Intercept, fits[0].Coefficients
	if a.Text, a.Numbers = listing.Aligned(rows), []Score{{"intercept", f.Intercept}}; g.Loss == "huber" {
		a.Numbers = append(a.Numbers, Score{"delta", g.Delta})
	}
	a.Model, err = json.Marshal(f)
	return a, err
}
