// Package rowfit does weighted least squares on chosen rows and columns of a table, for fits that reweigh
// their rows many times. Unlike a design, it takes its units from medians, so no far row can spoil them.
package rowfit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/robust"
)

// PerMedian is the standard deviation of a normal distribution over its median absolute deviation.
const PerMedian = 1.482602218505602

// A Number is a column of numbers, with their median and a robust standard deviation.
type Number struct {
	Column         int
	Centre, Spread float64
	MostlyEqual    bool // over half of its values are, so the spread is that of the others
}

// Standardised returns the column's value in a row of the table, in spreads from its centre.
func (n Number) Standardised(row []float64) float64 {
	const largest = 1e100 // keeps squares finite
	z := (row[n.Column] - n.Centre) / n.Spread
	if math.Abs(z) > largest {
		return math.Copysign(largest, z)
	}
	return z
}

// Features are the columns of a table that explain its target.
type Features struct {
	Numbers    []Number // but for those that are constant
	Categories []int
}

// FeaturesOf measures every column but the target on some of the rows.
func FeaturesOf(t *datasets.Table, target int, sample []int) (f Features) {
	rows := make([][]float64, len(sample))
	for k, i := range sample {
		rows[k] = t.Row(i)
	}
	values := make([]float64, len(rows))
	var unsettled []Number
	for j := range t.Width() {
		if j == target {
			continue
		}
		if t.Kind(j).Type == column.Category {
			f.Categories = append(f.Categories, j)
			continue
		}
		for k, row := range rows {
			values[k] = row[j]
		}
		if n := measure(j, values); n.Spread > 0 {
			f.Numbers = append(f.Numbers, n)
		} else {
			unsettled = append(unsettled, n)
		}
	}
	f.Numbers = append(f.Numbers, measureRare(t, unsettled)...)
	slices.SortFunc(f.Numbers, func(a, b Number) int { return a.Column - b.Column })
	return f
}

// measure overwrites the values. Those that differ from their median only by rounding count as equal to it.
func measure(j int, values []float64) Number {
	n := Number{Column: j, Centre: robust.Nth(values, len(values)/2)}
	for k, x := range values {
		values[k] = n.distance(x)
	}
	middle := robust.Nth(values, len(values)/2)
	n.MostlyEqual = middle == 0
	if n.MostlyEqual {
		middle = robust.Size(values, 0.5)
	}
	n.Spread = PerMedian * middle
	return n
}

func (n Number) distance(x float64) float64 {
	const rounding = 4 * 0x1p-52
	if distance := math.Abs(x - n.Centre); distance > rounding*math.Abs(n.Centre) {
		return distance
	}
	return 0
}

// measureRare looks in every row for the spreads of columns that are constant in a sample, and returns those that have one.
func measureRare(t *datasets.Table, numbers []Number) (varying []Number) {
	if len(numbers) == 0 {
		return nil
	}
	distances := make([][]float64, len(numbers))
	for i := range t.Rows {
		row := t.Row(i)
		for k, n := range numbers {
			if distance := n.distance(row[n.Column]); distance > 0 {
				distances[k] = append(distances[k], distance)
			}
		}
	}
	for k, n := range numbers {
		n.Spread = PerMedian * robust.Size(distances[k], 0.5)
		if n.Spread > 0 {
			varying = append(varying, n)
		}
	}
	return varying
}

// Indices returns 0 to n−1.
func Indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Sample returns at most so many of the rows, in their order. It is always the same sample.
func Sample(rows []int, most int) []int {
	if len(rows) <= most {
		return rows
	}
	rng, sample := rand.New(rand.NewPCG(1, 1)), make([]int, 0, most)
	for k, row := range rows {
		if rng.IntN(len(rows)-k) < most-len(sample) {
			sample = append(sample, row)
		}
	}
	return sample
}
