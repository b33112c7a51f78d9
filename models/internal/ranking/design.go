package ranking

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/dummy"
	"github.com/saddle/saddle/models/internal/listing"
)

// Design holds a table's features in units that suit the game. Both classes weigh the
// same in it, however many rows they have, as they do in the objective.
type Design struct {
	Classes
	Notes []string // on what is odd in the table

	table    *linear.Matrix
	columns  []string
	target   int
	features []feature     // those that are not constant
	basis    *dense.Matrix // turns the game's weights into those of the standardised features; nil means the identity
}

// A feature is standardised as (x − centre)/spread.
type feature struct {
	column   int
	centre   float64 // halfway between the classes' means
	spread   float64 // the root of the sum of the classes' mean squares about it
	rounding float64 // the error that a standardised value may have been stored with
}

// storedError is the relative error of a value that came from a few operations.
const storedError = 4 * 0x1p-52

// NewDesign measures the features, which are all columns but the target. It keeps the table.
func NewDesign(t *datasets.Table, target int, classes Classes) (*Design, error) {
	d := &Design{Classes: classes, table: dummy.Matrix(t), columns: t.Columns, target: target}
	var constant, restating, outlying []int
	var c cells
	for j := range t.Width() {
		if j == target {
			continue
		}
		c = d.cellsOf(j, c)
		low, high := floats.Min(c.values), floats.Max(c.values)
		if high-low <= max(storedError*math.Abs(high), 1e-300) {
			constant = append(constant, j)
			continue
		}
		if c.areConstantInEachClass() {
			restating = append(restating, j)
		}
		d.features = append(d.features, d.measure(j, c, low, high))
		if d.hasLeveragePoint(c) {
			outlying = append(outlying, j)
		}
	}
	if d.features == nil {
		return nil, errors.New("there is no feature that varies, so nothing can rank the rows")
	}
	d.note("constant columns: %s; the coefficient of such a column is 0", constant)
	d.note("columns that restate the target: %s; such a column ranks the rows perfectly by itself, so you may want to exclude it", restating)
	d.note("columns with a leverage point: %s; one row lies so far out that it decides the coefficient, so check the largest and smallest values", outlying)
	return d, nil
}

// hasLeveragePoint reports whether one row holds most of a column's variance within the classes. It takes
// cells that are mapped to [0, 1]. A column of two values is left out, since a rare level is no mistake.
func (d *Design) hasLeveragePoint(c cells) bool {
	const mostShare, fewestRows = 0.8, 20 // in a smaller class, one row of clean data can hold that much
	means, variances := d.moments(c)
	if !slices.ContainsFunc(c.values, func(x float64) bool { return x > 0 && x < 1 }) {
		return false
	}
	for i, x := range c.values {
		class := c.classes[i]
		part := (x - means[class]) * (x - means[class]) / float64(d.Counts[class])
		if d.Counts[class] >= fewestRows && part > mostShare*(variances[Negative]+variances[Positive]) {
			return true
		}
	}
	return false
}

// Spreads returns each feature's standard deviation, where both classes weigh the same. It is 0 for a constant one.
func (d *Design) Spreads() []float64 {
	spreads := make([]float64, len(d.columns))
	for _, f := range d.features {
		spreads[f.column] = f.spread / math.Sqrt2
	}
	return slices.Delete(spreads, d.target, d.target+1)
}

// cells are those of a column. The zeros that a sparse table leaves out are one cell for each class, which stands for many rows.
type cells struct {
	values, rows []float64
	classes      []uint8
}

// cellsOf returns those of column j, in the memory of some earlier ones.
func (d *Design) cellsOf(j int, earlier cells) cells {
	c, zeros := cells{earlier.values[:0], earlier.rows[:0], earlier.classes[:0]}, d.Counts
	add := func(class uint8, value float64, rows int) {
		c.values, c.rows, c.classes = append(c.values, value), append(c.rows, float64(rows)), append(c.classes, class)
		zeros[class] -= rows
	}
	if d.table.IsSparse() {
		for i, x := range d.table.Column(j).Nonzeros() {
			add(d.Of[i], x, 1)
		}
	} else {
		for i, class := range d.Of {
			add(class, d.table.Row(i).Values[j], 1)
		}
	}
	for class, rows := range zeros {
		if rows > 0 {
			add(uint8(class), 0, rows)
		}
	}
	return c
}

func (c cells) areConstantInEachClass() bool {
	first := [2]float64{c.values[slices.Index(c.classes, Negative)], c.values[slices.Index(c.classes, Positive)]}
	for i, x := range c.values {
		if x != first[c.classes[i]] {
			return false
		}
	}
	return true
}

// measure overwrites a column's values. It maps them to [0, 1], so that no offset costs digits and no square leaves the range.
func (d *Design) measure(column int, c cells, low, high float64) feature {
	for i, x := range c.values {
		c.values[i] = (x - low) / (high - low)
	}
	means, variances := d.moments(c)
	gap := means[Positive] - means[Negative]
	f := feature{column: column, centre: low + (high-low)*(means[Negative]+gap/2)}
	f.spread = (high - low) * math.Sqrt(variances[Negative]+variances[Positive]+gap*gap/2)
	f.rounding = storedError * math.Abs(f.centre) / f.spread
	return f
}

// note adds a note that names some columns, if there are any.
func (d *Design) note(format string, columns []int) {
	if columns != nil {
		d.Notes = append(d.Notes, fmt.Sprintf(format, listing.Columns(d.columns, columns)))
	}
}

// rootWeight is the root of what turns a mean over all rows into one over a class.
func (c Classes) rootWeight(class uint8) float64 {
	return math.Sqrt(float64(len(c.Of)) / float64(c.Counts[class]))
}

// standardised returns the standardised features, each row times the root of its class's weight.
func (d *Design) standardised() dense.Matrix {
	z := dense.Zeros(len(d.Of), len(d.features))
	for i, class := range d.Of {
		from, to, weight := d.table.Row(i).Values, z.Row(i), d.rootWeight(class)
		for k, f := range d.features {
			to[k] = (from[f.column] - f.centre) / f.spread * weight
		}
	}
	return z
}

// A Fit scores rows in the data's units. Its intercept puts 0 halfway between the classes' mean scores.
type Fit struct {
	Intercept    float64
	Coefficients []float64 // one for each column but the target
	Scores       []float64 // of the table's rows
}

// fit returns what the weights of the standardised features stand for. Its scores come from the table itself, so that equal rows tie exactly.
func (d *Design) fit(weights []float64) Fit {
	fit, coefficients := Fit{Scores: make([]float64, len(d.Of))}, make([]float64, len(d.columns))
	shifts, shifted := d.shifts()
	common := 0.0 // to all scores
	for k, f := range d.features {
		coefficients[f.column] = weights[k] / f.spread
		fit.Intercept -= coefficients[f.column] * f.centre
		common -= coefficients[f.column] * (f.centre - shifts[f.column])
	}
	for i := range fit.Scores {
		score := common
		for j, x := range d.table.Row(i).NonzerosAnd(shifted) {
			score += coefficients[j] * (x - shifts[j])
		}
		fit.Scores[i] = score
	}
	fit.Coefficients = slices.Delete(coefficients, d.target, d.target+1)
	return fit
}
