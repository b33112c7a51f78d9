package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/saddle/saddle/internal/linear"
)

// A Product sets dst to a matrix times x, and returns it.
type Product func(dst, x []float64) []float64

// Norm returns the largest singular value, as the function of that name does.
func (m Matrix) Norm() (norm float64, iterations int) {
	by := func(m Matrix) Product {
		return func(dst, x []float64) []float64 { return m.TimesInto(dst, New(len(x), 1, x)).Data }
	}
	return Norm(m.Rows, m.Columns, by(m), by(m.T()))
}

const (
	// The iteration ends when its estimate of the square gains less than this share. A step size
	// at the very edge of its theorem's range is then right to about as many digits as a user gives it.
	normTolerance = 1e-10
	// mostIterations bounds the calls that a dense cluster of singular values can cost.
	mostIterations = 200
	// mostBasis bounds the numbers in the vectors that each new one is made orthogonal to. In exact arithmetic
	// the last two suffice, and the rest only let a small problem end as soon as its space is exhausted.
	mostBasis = 1 << 16
)

// Norm returns the largest singular value of a matrix A, by the Lanczos iteration on AᵀA, and
// the number of iterations. Each multiplies by A and by Aᵀ, as one call of a
// bilinear field does. A zero matrix counts as having norm 1, for which any step serves.
func Norm(rows, columns int, times, transposeTimes Product) (norm float64, iterations int) {
	return lanczos(rows, columns, times, transposeTimes, mostIterations)
}

// NormBound is Norm in fewer iterations, and up to 10% too high. From a random start, k iterations miss a share ε of the square
// with a chance of the order of √size·exp(−2k√ε) at most, whatever the matrix. Here that is under 1 in 2,000 for a size of 10,000.
func NormBound(a *linear.Matrix) (bound float64, iterations int) {
	const boundIterations, margin = 16, 1.1
	rows, columns := a.Dims()
	norm, iterations := lanczos(rows, columns, a.Times, a.TransposeTimes, boundIterations)
	return margin * norm, iterations
}

func lanczos(rows, columns int, times, transposeTimes Product, most int) (norm float64, iterations int) {
	if columns > rows {
		return lanczos(columns, rows, transposeTimes, times, most)
	}
	v, image := Random(columns, 1, rand.New(rand.NewPCG(1, 1)).NormFloat64).Data, make([]float64, rows)
	var basis [][]float64
	var diagonal, beside []float64 // of AᵀA in the basis, where it is tridiagonal
	var unit, last float64         // the unit keeps squares in range
	for length := floats.Norm(v, 2); ; {
		floats.Scale(1/length, v)
		basis = append(basis, v)
		image = times(image, v)
		if unit == 0 {
			unit = floats.Norm(image, 2)
			if unit == 0 {
				return 1, 0
			}
		}
		floats.Scale(1/unit, image)
		if len(basis) > max(2, mostBasis/columns) {
			v, basis = basis[0], basis[1:]
		} else {
			v = make([]float64, columns)
		}
		v = transposeTimes(v, image)
		floats.Scale(1/unit, v)
		diagonal = append(diagonal, floats.Dot(image, image))
		for _, earlier := range slices.Backward(basis) {
			floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
		}
		length = math.Sqrt(floats.Dot(v, v))
		top := largestEigenvalue(diagonal, beside)
		if top-last <= normTolerance*top || length <= normTolerance*top || len(diagonal) == most {
			return unit * math.Sqrt(top), len(diagonal)
		}
		last, beside = top, append(beside, length)
	}
}

// largestEigenvalue is that of a symmetric tridiagonal matrix.
func largestEigenvalue(diagonal, beside []float64) float64 {
	values := slices.Clone(diagonal)
	gonum.Implementation{}.Dsterf(len(values), values, slices.Clone(beside))
	return slices.Max(values)
}
