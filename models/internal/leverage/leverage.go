// Package leverage finds the rows that lie far out in a regression's features and decide its fit.
package leverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// A Finding is the rows that decide a fit, and the cell of theirs that lies furthest out.
type Finding struct {
	Rows []int // in order; nil if there are none

	Row, Column   int
	Value, Median float64 // of that cell, and of its column
	Lone          bool    // that cell is far out in its own column, and not only given the others
}

// regression is what Find is asked about.
type regression struct {
	*datasets.Table
	target  int
	weights []float64
	loss    rowfit.Loss
}

// Find returns the far rows that disagree with the others, if the fit is much different for having them. Nil weights are all 1.
// It reads the table a few times, and the rest of its cost is bounded.
func Find(t *datasets.Table, target int, weights []float64, loss rowfit.Loss) Finding {
	const sampledValues, fewestRows, mostRows = 100_000, 100, 1000 // for the medians
	if t.Sparse != nil {
		written, places := writtenOut(t, target)
		found := Find(written, len(places)-1, weights, loss)
		found.Column = places[found.Column]
		return found
	}
	if weights == nil {
		weights = dense.Filled(t.Rows, 1)
	}
	r, all := regression{t, target, weights, loss}, rowfit.Indices(t.Rows)
	sample := rowfit.Sample(all, min(max(sampledValues/t.Width(), fewestRows), mostRows))
	features := rowfit.FeaturesOf(t, target, sample)
	distances := Distances(t, features.Numbers, all, sample)
	var rows []int
	if r.haveLeverage(distances) {
		rows = r.deciding(features, distances)
	}
	if rows == nil {
		rows = r.wild(features.Numbers, distances)
	}
	return r.describe(rows, features.Numbers)
}

// haveLeverage reports whether the far rows add enough to the features' variance that they could decide anything.
func (r regression) haveLeverage(distances []float64) bool {
	const least = 0.01 // a distance of 1 is over 3 standard deviations, so this is a tenth of a variance
	var squares, total float64
	for i, distance := range distances {
		total += r.weights[i]
		if distance > 1 {
			squares += r.weights[i] * distance * distance
		}
	}
	return squares > least*total
}

// wild returns the rows with a value so far out that it decides its coefficient, whatever the other rows say.
func (r regression) wild(numbers []rowfit.Number, distances []float64) (rows []int) {
	const spreads = 1e6
	for i, distance := range distances {
		if distance <= 1 {
			continue
		}
		row := r.Row(i)
		if slices.ContainsFunc(numbers, func(n rowfit.Number) bool { return math.Abs(n.Standardised(row)) > spreads }) {
			rows = append(rows, i)
		}
	}
	return rows
}

func (r regression) describe(rows []int, numbers []rowfit.Number) Finding {
	const lone = 4 // spreads
	f, furthest := Finding{Rows: rows}, 0.0
	for _, i := range rows {
		row := r.Row(i)
		for _, n := range numbers {
			if z := math.Abs(n.Standardised(row)); z > furthest {
				f.Row, f.Column, f.Value, f.Median, furthest = i, n.Column, row[n.Column], n.Centre, z
			}
		}
	}
	f.Lone = furthest > lone
	return f
}

// affordable returns the features that a trial fit can take: the numbers in which some far rows lie furthest out, and the categories that fit.
func (r regression) affordable(f rowfit.Features, far []int) (chosen rowfit.Features, levels int) {
	const (
		mostNumbers = 60   // a pass costs their square for each row
		mostLevels  = 2000 // and their square in memory
	)
	room := r.Rows / 3 // for terms, which leaves the near rows two for each
	reach := make([]float64, r.Width())
	for _, i := range far {
		row := r.Row(i)
		for _, n := range f.Numbers {
			z := n.Standardised(row)
			reach[n.Column] += z * z
		}
	}
	chosen.Numbers = slices.Clone(f.Numbers)
	if len(f.Numbers) > min(mostNumbers, room) { // a rare column, chosen for a far row's ordinary value, would fit that row alone
		const ordinary = 3 * 3
		chosen.Numbers = slices.DeleteFunc(chosen.Numbers, func(n rowfit.Number) bool { return n.MostlyEqual && reach[n.Column] < ordinary })
	}
	slices.SortStableFunc(chosen.Numbers, func(a, b rowfit.Number) int { return cmp.Compare(reach[b.Column], reach[a.Column]) })
	chosen.Numbers = chosen.Numbers[:min(len(chosen.Numbers), mostNumbers, max(room, 1))]
	for _, j := range f.Categories {
		if more := len(r.Kind(j).Levels) - 1; levels+more <= min(mostLevels, room-len(chosen.Numbers)) {
			chosen.Categories, levels = append(chosen.Categories, j), levels+more
		}
	}
	return chosen, levels
}
