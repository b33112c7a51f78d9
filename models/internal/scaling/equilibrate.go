// Package scaling fits the steps and the tolerance of a game to the size of its numbers.
package scaling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

// Passes is the number of passes that Equilibrate makes over the matrix.
const Passes = 5

// Equilibrate scales a's rows and columns by some factors, and then the rows to one length
// and the columns to another, in the manner of Ruiz. It returns the step scales that this amounts to.
func Equilibrate(a dense.Matrix, rowFactors, columnFactors []float64) (rows, columns []float64) {
	rows, columns = slices.Repeat([]float64{1}, a.Rows), slices.Repeat([]float64{1}, a.Columns)
	for pass := 0; ; pass++ {
		for i, factor := range rowFactors {
			floats.Mul(a.Row(i), columnFactors)
			floats.Scale(factor, a.Row(i))
			rows[i] *= factor * factor
		}
		floats.Mul(columns, columnFactors)
		if floats.Mul(columns, columnFactors); pass == Passes {
			return rows, columns
		}
		rowFactors, columnFactors = make([]float64, a.Rows), make([]float64, a.Columns)
		for i := range a.Rows {
			for j, entry := range a.Row(i) {
				rowFactors[i] += entry * entry
				columnFactors[j] += entry * entry
			}
		}
		evenOut(rowFactors)
		evenOut(columnFactors)
	}
}

// evenOut turns squared lengths into factors that halve, on a log scale, each
// length's distance from their geometric mean. Negligible lengths get 1.
func evenOut(squares []float64) {
	negligible, logs, count := 1e-40*robust.Size(squares, 0.5), 0.0, 0.0
	for _, s := range squares {
		if s > negligible {
			logs, count = logs+math.Log(s), count+1
		}
	}
	for i, s := range squares {
		if squares[i] = 1; s > negligible {
			squares[i] = math.Exp((logs/count - math.Log(s)) / 4)
		}
	}
}
