package models

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/datasets"
)

// design is a regression's data in the units that make it easy to solve:
// errors/(unit·√rows) = y − q·v, where v holds the intercept and then the coefficients.
// It does not keep the table, which is as large as q.
type design struct {
	columns []string
	target  int

	q      matrix    // columns of length 1, the first of them constant
	y      []float64 // centred
	unit   float64   // a typical error, in the target's units
	basis  *matrix   // if q was made orthonormal: from v to the coefficients of standardised columns
	theory Theory

	means, spreads []float64 // by column of the table
	kept           []int     // the features that are not constant
	rounding       float64   // the relative error of a standardised entry

	leastSquares *Fit // nil for a very wide table
	leastErrors  []float64
	robustSigma  float64
}

// widestFactored is the number of features up to which a design is made orthonormal.
const widestFactored = 500

// newDesign standardises the features. If rotate is set it also makes them
// orthonormal, which a penalty on single coefficients rules out.
func newDesign(t *datasets.Table, target int, rotate bool) *design {
	d := &design{columns: t.Columns, target: target, unit: 1, y: make([]float64, t.Rows)}
	d.measureColumns(t)
	for i := range d.y {
		d.y[i] = (t.Row(i)[target] - d.means[target]) / d.rootRows()
	}
	d.standardise(t)

	start := make([]float64, d.q.columns)
	if len(d.kept) <= widestFactored {
		d.orthonormalise()
		start = d.q.transposed().timesVector(d.y)
		d.leastSquares = d.fit(start)
	}
	d.leastErrors = d.errors(start)
	d.measureErrors(slices.Clone(d.leastErrors))
	floats.Scale(1/d.unit, d.y)

	if d.theory.Lipschitz = 1; !rotate || d.basis == nil {
		d.standardise(t)
		d.theory.Lipschitz, d.theory.Calls = d.q.norm()
	}
	return d
}

func (d *design) rootRows() float64 { return math.Sqrt(float64(len(d.y))) }

func (d *design) measureColumns(t *datasets.Table) {
	column := make([]float64, t.Rows)
	for j := range t.Width() {
		for i := range column {
			column[i] = t.Row(i)[j]
		}
		first, largest := column[0], floats.Norm(column, math.Inf(1))
		floats.AddConst(-first, column) // makes a constant column exactly 0, and a shifted one small
		shift := stat.Mean(column, nil)
		floats.AddConst(-shift, column)
		spread := floats.Norm(column, 2) / d.rootRows()
		d.means, d.spreads = append(d.means, first+shift), append(d.spreads, spread)
		if rounding := 0x1p-52 * largest / spread; j != d.target && rounding < 1e-3 {
			d.kept, d.rounding = append(d.kept, j), max(d.rounding, rounding)
		}
	}
}

// standardise fills q with the constant and the standardised features.
func (d *design) standardise(t *datasets.Table) {
	rows, columns := t.Rows, 1+len(d.kept)
	d.q, d.basis = matrix{rows: rows, columns: columns, data: slices.Grow(d.q.data[:0], rows*columns)[:rows*columns]}, nil
	entry := 1 / d.rootRows()
	for i := range rows {
		from, to := t.Row(i), d.q.row(i)
		to[0] = entry
		for k, j := range d.kept {
			to[k+1] = entry * (from[j] - d.means[j]) / d.spreads[j]
		}
	}
}

// orthonormalise replaces q by an orthonormal basis of its columns, leaving out
// directions that are mere rounding. One pass through the Gram matrix loses half
// the digits, so it only tames small directions, and a second pass settles them.
func (d *design) orthonormalise() {
	const tamed = 1e-12
	basis := d.rotate(func(square float64, _ []float64) float64 { return 1 / math.Sqrt(max(square, tamed)) })
	smallest := 10 * d.rounding * math.Sqrt(float64(d.q.columns)) // singular value that counts
	basis = basis.times(d.rotate(func(square float64, direction []float64) float64 {
		if square < 1e-12 || math.Sqrt(square) < smallest*floats.Norm(basis.timesVector(direction), 2) {
			return 0
		}
		return 1 / math.Sqrt(square)
	}))
	d.basis = &basis
}

// rotate multiplies q, in place, by the eigenvectors of qᵀq, each times a factor
// of its eigenvalue. It drops those whose factor is 0, and returns the rest.
func (d *design) rotate(factor func(eigenvalue float64, direction []float64) float64) matrix {
	n := d.q.columns
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(mat.NewSymDense(n, d.q.transposed().times(d.q).data), true)
	eigen.VectorsTo(&vectors)
	var directions []float64
	for j, eigenvalue := range eigen.Values(nil) {
		direction := mat.Col(nil, j, &vectors)
		if f := factor(eigenvalue, direction); f > 0 {
			floats.Scale(f, direction)
			directions = append(directions, direction...)
		}
	}
	rotation := matrix{rows: len(directions) / n, columns: n, data: directions}.transposed()
	rotated := d.q.data[:0]
	for rows := range slices.Chunk(d.q.data, 256*n) {
		rotated = append(rotated, matrix{rows: len(rows) / n, columns: n, data: rows}.times(rotation).data...)
	}
	d.q.columns, d.q.data = rotation.columns, rotated
	return rotation
}

// measureErrors takes the unit from least squares' errors, so that the tolerance
// is relative to the objective however well the features explain the target.
func (d *design) measureErrors(errors []float64) {
	for i, r := range errors {
		errors[i] = math.Abs(r)
	}
	d.unit = cmp.Or(max(stat.Mean(errors, nil), 1e-3*d.spreads[d.target]), 1)
	slices.Sort(errors)
	d.robustSigma = max(errors[len(errors)/2]/0.6745, d.unit/10) // a smaller δ would only slow an exact fit
}

// fit returns the regression that v stands for, in the data's units.
func (d *design) fit(v []float64) *Fit {
	if d.basis != nil {
		v = d.basis.timesVector(v)
	}
	all := make([]float64, len(d.columns))
	intercept := d.means[d.target] + d.unit*v[0]
	for k, j := range d.kept {
		all[j] = d.unit * v[k+1] / d.spreads[j]
		intercept -= all[j] * d.means[j]
	}
	return &Fit{
		Target: d.columns[d.target], Intercept: intercept,
		Features:     slices.Delete(slices.Clone(d.columns), d.target, d.target+1),
		Coefficients: slices.Delete(all, d.target, d.target+1),
	}
}

// errors returns the target minus the prediction for each row, in the target's units.
func (d *design) errors(v []float64) []float64 {
	errors := d.q.timesVector(v)
	floats.SubTo(errors, d.y, errors)
	floats.Scale(d.unit*d.rootRows(), errors)
	return errors
}
