package scaling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

// Passes is the number of passes that Equilibrate makes over the matrix. Each halves the spread of the lengths
// on a log scale, so five bring lengths that differ a millionfold within a factor of 1.6.
const Passes = 5

// Equilibrate finds step scales for the rows and columns, whose roots would scale the rows to one length and the
// columns to another, in the manner of Ruiz. It starts from some factors for the rows and the columns.
func (c Centred) Equilibrate(rowFactors, columnFactors []float64) (rowSteps, columnSteps []float64) {
	left, right := slices.Clone(rowFactors), slices.Clone(columnFactors)
	for range Passes {
		rows, columns := c.squares(left, right)
		floats.Mul(left, evenOut(rows))
		floats.Mul(right, evenOut(columns))
	}
	return floats.MulTo(left, left, left), floats.MulTo(right, right, right)
}

// addSquares adds to sums the squares of a row that is scaled by one factor and by one for each entry, and returns their total.
func addSquares(sums, scratch, row []float64, factor float64, factors []float64) float64 {
	kernel.Binary(kernel.Mul, scratch, row, factors)
	kernel.Map(kernel.Scale, scratch, scratch, nil, nil, factor, 0)
	kernel.Map(kernel.AxpyProduct, sums, sums, scratch, scratch, 1, 0)
	return kernel.Dot(scratch, scratch, scratch)
}

// negligible is the share of the median square below which a line counts as empty. Its length is then under 1e-20
// of the others', which is past the rounding of any sum that it enters, and scaling it up would only magnify that rounding.
const negligible = 1e-40

// evenOut turns squared lengths into factors that halve, on a log scale, each
// length's distance from their geometric mean. Negligible lengths get 1.
func evenOut(squares []float64) []float64 {
	least, logs, count := negligible*robust.Size(squares, 0.5), 0.0, 0.0
	for _, s := range squares {
		if s > least {
			logs, count = logs+math.Log(s), count+1
		}
	}
	rootOfMean := math.Exp(logs / count / 4)
	factors := dense.Filled(len(squares), 1)
	for i, s := range squares {
		if s > least {
			factors[i] = rootOfMean / math.Sqrt(math.Sqrt(s))
		}
	}
	return factors
}
