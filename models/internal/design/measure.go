package design

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/models/internal/robust"
)

const (
	epsilon = 0x1p-52
	// smallestScale can still be divided by.
	smallestScale = 1e-300
	// A column whose standardised entries have a rounding error over noticeable is searched for a sign that they are exact.
	noticeable = 1e-12
	// One whose error is over hopeless has under three digits that vary, so it counts as constant.
	hopeless = 1e-3
	// largestExact is the number up to which a float64 holds every whole one.
	largestExact = 1 << 53
)

// moments describe the columns of a table, under the rows' weights.
type moments struct {
	means   []float64
	reaches []float64 // the largest distance from the first row's value
	squares []float64 // the sum of those of the distances from the mean, each over the reach to keep it in range
}

func (d *Design) denseMoments(first []float64) moments {
	width := len(first)
	means, reaches, squares, scales := make([]float64, width), make([]float64, width), make([]float64, width), make([]float64, width)
	for i := range d.Rows {
		share := d.Share(i)
		for j, x := range d.table.Row(i).Values[:width] {
			means[j] += share * (x - first[j]) // which makes a constant column exactly 0, and a shifted one small
			if distance := math.Abs(x - first[j]); distance > reaches[j] {
				reaches[j] = distance
			}
		}
	}
	for j := range means {
		means[j], scales[j] = first[j]+means[j]/float64(d.Rows), 1/max(reaches[j], smallestScale)
	}
	for i := range d.Rows {
		share := d.Share(i)
		for j, x := range d.table.Row(i).Values[:width] {
			x = (x - means[j]) * scales[j]
			squares[j] += share * x * x
		}
	}
	return moments{means, reaches, squares}
}

// sparseMoments takes each column's zeros as one row that has their weight.
func (d *Design) sparseMoments(first []float64) moments {
	m := moments{make([]float64, len(first)), make([]float64, len(first)), make([]float64, len(first))}
	var values, shares []float64
	for j := range first {
		line, zeros := d.table.Column(j), float64(d.Rows)
		values, shares = append(values[:0], line.Values...), shares[:0]
		for _, i := range line.Indices {
			shares = append(shares, d.Share(int(i)))
			zeros -= d.Share(int(i))
		}
		if len(values) < d.Rows {
			values, shares = append(values, 0), append(shares, max(zeros, 0))
		}
		shift := 0.0
		for k, x := range values {
			shift += shares[k] * (x - first[j])
			m.reaches[j] = max(m.reaches[j], math.Abs(x-first[j]))
		}
		m.means[j] = first[j] + shift/float64(d.Rows)
		for k, x := range values {
			x = (x - m.means[j]) / max(m.reaches[j], smallestScale)
			m.squares[j] += shares[k] * x * x
		}
	}
	return m
}

// measureFeatures finds the features that vary, and their means and spreads.
func (d *Design) measureFeatures() {
	first := make([]float64, len(d.columns))
	d.table.Row(0).CopyTo(first)
	measure := d.denseMoments
	if d.table.IsSparse() {
		measure = d.sparseMoments
	}
	m := measure(first)
	var constant []int
	for j, mean := range m.means {
		if j == d.target {
			continue
		}
		spread := m.reaches[j] * math.Sqrt(m.squares[j]) / d.RootRows()
		rounding := epsilon * (math.Abs(first[j]) + m.reaches[j]) / spread
		if spread > 0 && rounding > noticeable && !slices.ContainsFunc(d.column(j, 1), mayBeRounded) {
			rounding = epsilon * m.reaches[j] / spread // counts and timestamps are exact, whatever their offset
		}
		if rounding < hopeless {
			d.kept, d.means, d.spreads = append(d.kept, j), append(d.means, mean), append(d.spreads, spread)
			d.rounding = max(d.rounding, rounding)
		} else {
			constant = append(constant, j)
		}
	}
	if constant != nil {
		d.note("constant, and so collinear with the intercept: " + d.names(constant) + "; the coefficient of such a column is 0")
	}
}

func mayBeRounded(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > largestExact }

func (d *Design) measureTarget(tau float64) {
	targets := d.column(d.target, 1)
	d.centre = robust.Nth(targets, int(tau*float64(d.Rows-1)))
	distances := robust.Distances(targets, robust.Nth(targets, d.Rows/2))
	d.size = robust.Nth(distances, d.Rows/2)
	if d.size == 0 { // most targets are equal, and the rest may all be wild
		d.size = cmp.Or(min(robust.Size(distances, 0.5), 1), 1)
	}
	if tame := d.tame(robust.Distances(targets, d.centre)); len(tame) <= (d.Rows+1+len(d.kept))/2 && len(tame) < d.Rows {
		d.Wild, d.size = d.Rows-len(tame), robust.Size(tame, 0.5)
	}
}

// tame drops the targets' distances from their centre that dwarf those of the nearest rows.
func (d *Design) tame(distances []float64) []float64 {
	const (
		nearShare = 0.01  // of the rows, though more than a fit can pass through
		dwarfs    = 1e4   // which is 200 times the ratio of the median to that quantile, in most data
		rounding  = 1e-12 // of the centre, within which targets are equal
	)
	apart := slices.DeleteFunc(slices.Clone(distances), func(x float64) bool { return x <= rounding*math.Abs(d.centre) })
	nearest := max(int(nearShare*float64(d.Rows)), len(d.kept))
	if nearest >= len(apart) {
		return distances
	}
	limit := dwarfs * robust.Nth(apart, nearest)
	return slices.DeleteFunc(distances, func(x float64) bool { return x > limit })
}

// column returns every stride'th value of a column of the table.
func (d *Design) column(j, stride int) []float64 {
	values := make([]float64, 0, d.Rows/stride+1)
	for i := 0; i < d.Rows; i += stride {
		values = append(values, d.table.Row(i).At(j))
	}
	return values
}
