package scaling

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dense"
)

// Centred is the matrix whose entries are Stored[i][j] − Rows[i] − Columns[j].
// Keeping the three apart lets a sparse matrix be centred and stay sparse.
type Centred struct {
	Stored        *linear.Matrix
	Rows, Columns []float64 // both nil if nothing is taken off
}

// dust is the share of a matrix's largest entry up to which what centring leaves of a number is only
// rounding. A mean of many terms is off by a few units in the last place, and this allows about fifty.
const dust = 1e-14

// Norm returns the largest singular value, and the iterations that finding it took, as dense.Norm does.
// Each row and column is first multiplied by the root of its step scale, unless those are nil.
func (c Centred) Norm(rowSteps, columnSteps []float64) (norm float64, iterations int) {
	rows, columns := c.Stored.Dims()
	left, right := roots(rowSteps, rows), roots(columnSteps, columns)
	return dense.Norm(rows, columns,
		scaledProduct(c.Stored.Times, left, right, c.Rows, c.Columns),
		scaledProduct(c.Stored.TransposeTimes, right, left, c.Columns, c.Rows))
}

func roots(steps []float64, n int) []float64 {
	factors := dense.Filled(n, 1)
	for i, step := range steps {
		factors[i] = math.Sqrt(step)
	}
	return factors
}

// scaledProduct turns the product with a matrix into that with the matrix centred, and then scaled on the left and the right.
func scaledProduct(times dense.Product, left, right, rowParts, columnParts []float64) dense.Product {
	scaled := make([]float64, len(right))
	return func(dst, y []float64) []float64 {
		dst = times(dst, floats.MulTo(scaled, right, y))
		if rowParts != nil {
			floats.AddScaled(dst, -floats.Sum(scaled), rowParts)
			floats.AddConst(-floats.Dot(columnParts, scaled), dst)
		}
		floats.Mul(dst, left)
		return dst
	}
}

// squares returns the squared length of each row and column, once those are multiplied by some factors.
func (c Centred) squares(left, right []float64) (rows, columns []float64) {
	rows, columns = make([]float64, len(left)), make([]float64, len(right))
	if c.Rows == nil && !c.Stored.IsSparse() {
		scaled := make([]float64, len(right))
		for i, factor := range left {
			rows[i] = addSquares(columns, scaled, c.Stored.Row(i).Values, factor, right)
		}
		return rows, columns
	}
	for i, factor := range left {
		for j, entry := range c.Stored.Row(i).Nonzeros() {
			// The square of the centred entry, less what it would be if nothing were stored there.
			scale := factor * right[j]
			excess := (scale * entry) * (scale * (entry - 2*c.takenOff(i, j)))
			rows[i] += excess
			columns[j] += excess
		}
	}
	if c.Rows != nil {
		noise := dust * largest(c.Stored.Values())
		addBackground(rows, left, right, c.Rows, c.Columns, noise)
		addBackground(columns, right, left, c.Columns, c.Rows, noise)
	}
	return rows, columns
}

func (c Centred) takenOff(i, j int) float64 {
	if c.Rows == nil {
		return 0
	}
	return c.Rows[i] + c.Columns[j]
}

// addBackground adds to each line's square what it would be if the line stored nothing. That is a sum over the lines
// across it, which their weighted mean and variance give at once. A total that is only rounding becomes 0.
func addBackground(squares, factors, acrossFactors, parts, acrossParts []float64, noise float64) {
	weights := floats.MulTo(make([]float64, len(acrossFactors)), acrossFactors, acrossFactors)
	mean, variance := stat.PopMeanVariance(acrossParts, weights)
	total := floats.Sum(weights)
	for i, part := range parts {
		weight := factors[i] * factors[i] * total
		background := weight * ((part+mean)*(part+mean) + variance)
		squares[i] += background
		if squares[i] <= dust*background+weight*noise*noise {
			squares[i] = 0
		}
	}
}

// sampleSize is the number of entries that stand for all of a centred sparse matrix. It finds
// their quantiles to a few percent, and a tolerance is only a power of ten.
const sampleSize = 1 << 14

// size returns the Size of the entries, of which those up to noise count as 0.
func (c Centred) size(noise float64) float64 {
	if c.Rows == nil {
		return Size(c.Stored.Values())
	}
	var entries []float64
	take := func(i, j int) {
		if entry := c.Stored.At(i, j) - c.takenOff(i, j); math.Abs(entry) > noise {
			entries = append(entries, entry)
		}
	}
	rows, columns := c.Stored.Dims()
	if float64(rows)*float64(columns) <= sampleSize {
		for k := range rows * columns {
			take(k/columns, k%columns)
		}
		return Size(entries)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range sampleSize {
		take(rng.IntN(rows), rng.IntN(columns))
	}
	if len(entries) == 0 { // the means vanish, and the sample has missed the stored entries
		for i := range rows {
			for j := range c.Stored.Row(i).Nonzeros() {
				take(i, j)
			}
		}
	}
	return Size(entries)
}
