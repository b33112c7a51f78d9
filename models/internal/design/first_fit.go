package design

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/models/internal/robust"
)

// Loss is what a first fit needs to know of the objective.
type Loss struct {
	Lo, Hi float64 // the slopes for large errors, relative to each other
	Delta  float64 // within which it is quadratic; +Inf for least squares
	// Gain is the slope of the mean loss at errors of some size, times the rows.
	Gain       func(size float64) float64
	L1, Radius float64 // the weights of ‖w‖₁ and ‖w‖₂, which count only after AddPenalty
}

const (
	// mostPasses is enough to bring a fit back from outliers of 1e150, since each may shrink the scale by fastestShrink.
	mostPasses = 100
	// A scale that fell at once would pin the fit to the rows that it happens to pass through.
	fastestShrink = 1e3
	// A first fit is near enough once a pass moves no prediction by a typical error, and leaves over steadyShare of that error.
	steadyShare = 0.9
	// exactShare is the share of the target's size below which errors are rounding, which is some fifty times that of one operation.
	exactShare = 1e-14
	// exactUnit is the unit of an exact fit, as a share of the target's size. It puts that rounding below the default tolerance.
	exactUnit = 1e-2
	// ballUnit is the least unit, as a share of the errors in a Euclidean penalty's rows. A ball's residual has
	// the rounding error of its whole force, and this keeps that below the default tolerance too.
	ballUnit = 1e-4
	// smallestUnit keeps the targets finite in the game's units, since they lie within 1e150.
	smallestUnit = 1e-150
	// huge stands for infinity where a square must still be finite.
	huge = 1e100
)

// Improve moves the first fit to within a few typical errors of the best one, and
// takes that error as the unit. How far an outlier lies enters neither.
func (d *Design) Improve(loss Loss) {
	errors, unit := d.reweigh(loss, d.typicalError(loss), func(moved, shrunk float64) bool { return moved < 1 && shrunk > steadyShare })
	if size := d.fittedSize(); unit <= exactShare*size {
		unit = exactUnit * size
	}
	for _, p := range d.Penalties {
		if p.Euclidean {
			unit = max(unit, ballUnit*floats.Norm(errors[p.First:][:len(d.kept)], 2)/d.RootRows())
		}
	}
	d.settle(errors, unit)
}

// typicalError returns the mean of some errors' sizes if the loss follows every row, and otherwise a median.
func (d *Design) typicalError(loss Loss) func(sizes []float64) float64 {
	if math.IsInf(loss.Delta, 1) {
		return func(sizes []float64) float64 { return stat.Mean(sizes[:d.Rows], d.rowWeights) }
	}
	return d.middleError(d.Q.Rows - d.Wild)
}

// middleError is a median of the errors of so many rows, those that fit best. It
// leaves out as many as there are coefficients, since a fit can make those 0.
func (d *Design) middleError(rows int) func(sizes []float64) float64 {
	return func(sizes []float64) float64 { return robust.Nth(sizes, min((rows+d.Q.Columns)/2, d.Q.Rows-1)) }
}

// fittedSize is the size of the targets that the first fit follows, which may be the Wild ones.
func (d *Design) fittedSize() float64 {
	if d.Wild == 0 {
		return d.size
	}
	return max(d.size, floats.Norm(d.base, math.Inf(1)))
}

// HuberDelta returns the δ that is 1.345 robust standard deviations of the errors of Huber's fit with that δ.
func (d *Design) HuberDelta() float64 {
	const (
		perMedian = 1.345 / 0.6744897501960817 // the divisor is the median of |z| for a standard normal z
		lastMove  = 1e-7                       // of a prediction, over the scale, which leaves δ right to about as many digits as are printed
	)
	if d.Q.Columns >= d.Rows { // every error would be 0
		return perMedian * d.size
	}
	// That δ runs away once a third of the rows are wild, so a fit that bears nearly half of them caps it.
	even, settled := Loss{Lo: -1, Hi: 1}, func(moved, _ float64) bool { return moved < lastMove }
	_, sturdy := d.reweigh(even, d.sturdyError, settled)
	_, delta := d.reweigh(even, func(sizes []float64) float64 { return perMedian * min(d.medianError(sizes), 2*sturdy) }, settled)
	return delta
}

// LeastSquares returns the least-squares fit of an orthonormal design, and its errors.
func (d *Design) LeastSquares() (intercept float64, coefficients, errors []float64) {
	own := *d
	own.base = slices.Clone(d.base)
	own.Improve(Loss{Lo: -1, Hi: 1, Delta: math.Inf(1)})
	intercept, coefficients = own.Fit(own.Standardised(make([]float64, d.Q.Columns)))
	return intercept, coefficients, own.baseErrors()
}

func (d *Design) settle(errors []float64, unit float64) {
	d.Y, d.Unit = d.timesRoots(errors), max(unit, smallestUnit)
	floats.Scale(1/d.Unit/d.RootRows(), d.Y)
}

// reweigh is iteratively reweighted least squares on the loss made quadratic within
// a scale that follows the errors. It returns the last errors and their scale. done
// sees the largest change of a prediction, and the scale, over the scale before.
func (d *Design) reweigh(loss Loss, scaleOf func(sizes []float64) float64, done func(moved, shrunk float64) bool) (errors []float64, scale float64) {
	errors = d.baseErrors()
	scale = cmp.Or(scaleOf(robust.Distances(errors, 0)), d.size)
	for range mostPasses {
		moved, before := d.improveOnce(d.smoothed(loss, scale, errors), errors), scale
		errors = d.baseErrors()
		floor := exactShare * d.fittedSize()
		scale = max(scaleOf(robust.Distances(errors, 0)), scale/fastestShrink, floor)
		if scale == floor || done(moved/before, scale/before) {
			break
		}
	}
	return errors, scale
}

// baseErrors works the first fit's errors out from the table itself, so that Q's rounding never builds up.
func (d *Design) baseErrors() []float64 {
	errors, slopes := make([]float64, d.Q.Rows), floats.DivTo(make([]float64, len(d.kept)), d.base[1:], d.spreads)
	if d.table.IsSparse() {
		d.sparseErrors(errors[:d.Rows], slopes)
	} else {
		d.denseErrors(errors[:d.Rows], slopes)
	}
	for _, p := range d.Penalties {
		for k, entry := range p.entries {
			errors[p.First+k] = -entry * d.RootRows() * d.base[k+1]
		}
	}
	return errors
}

func (d *Design) denseErrors(errors, slopes []float64) {
	shifts := d.shifts[:len(slopes)]
	for i := range errors {
		row, prediction := d.table.Row(i).Values, d.base[0]
		for k, j := range d.kept[:len(slopes)] {
			prediction += slopes[k] * (row[j] - shifts[k])
		}
		errors[i] = row[d.target] - d.centre - prediction
	}
}

// sparseErrors takes each shifted column by itself, since its offset would cost a sum over the row its digits.
func (d *Design) sparseErrors(errors, slopes []float64) {
	plain, predictions, column := make([]float64, len(d.columns)), slices.Repeat(d.base[:1], d.Rows), make([]float64, d.Rows)
	for k, j := range d.kept {
		if d.shifts[k] == 0 {
			plain[j] = slopes[k]
			continue
		}
		clear(column)
		d.table.Column(j).CopyTo(column)
		floats.AddConst(-d.shifts[k], column)
		floats.AddScaled(predictions, slopes[k], column)
	}
	floats.Add(predictions, d.table.Times(column, plain))
	d.table.Column(d.target).CopyTo(errors)
	floats.AddConst(-d.centre, errors)
	floats.Sub(errors, predictions)
}
