// Package normal solves the normal equations AᵀWA·x = b of a matrix that may be sparse, for changing weights W.
//
// Columns that share no row, as the levels of a category do, have a diagonal block in AᵀWA. They are eliminated first,
// at a cost that follows their entries, and only what they leave of the other columns is factorised as a dense matrix.
package normal

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/work"
)

// Explained is the share of a column's square, in a matrix with so many rows, below which what the other columns leave of
// it is taken for rounding. A sum of equal terms, as a level has, can err by a share that grows with their number.
func Explained(rows int) float64 {
	const least = 500 // rows' worth, which allows for the errors of elimination
	return 0x1p-52 * float64(least+rows)
}

// Equations belong to one matrix.
type Equations struct {
	a            *linear.Matrix
	apart, joint []int          // the columns that share no row with each other, and the rest
	rest         *linear.Matrix // the joint columns
	dropped      []bool         // of those

	// These belong to the last weights.
	inverses []float64      // of the diagonal block, or 0 for a column whose rows have no weight
	coupling *linear.Matrix // the block of AᵀWA with a row for each column apart, and a column for each joint one
	factor   dense.Cholesky
}

// New chooses the columns to eliminate. It factorises nothing.
func New(a *linear.Matrix) *Equations {
	rows, columns := a.Dims()
	e, order := &Equations{a: a, rest: a}, make([]int, columns)
	for j := range order {
		order[j] = j
	}
	e.joint = order
	if a.IsSparse() {
		e.joint = nil
		slices.SortStableFunc(order, func(j, k int) int { return cmp.Compare(len(a.Column(j).Values), len(a.Column(k).Values)) })
		taken := make([]bool, rows)
		for _, j := range order { // the shortest first, since each bars the fewest others
			places := a.Column(j).Indices
			if slices.ContainsFunc(places, func(i int32) bool { return taken[i] }) {
				e.joint = append(e.joint, j)
				continue
			}
			for _, i := range places {
				taken[i] = true
			}
			e.apart = append(e.apart, j)
		}
		slices.Sort(e.joint)
		e.rest = a.Select(e.joint)
	}
	e.dropped = make([]bool, len(e.joint))
	return e
}

// Work is that of Factorise, or +Inf if there is no memory for it.
func (e *Equations) Work() float64 {
	size := float64(len(e.joint))
	if memory.Check(2*8*size*size) != nil {
		return math.Inf(1)
	}
	coupling := 0.0
	for _, j := range e.apart {
		entries := 0.0
		for _, i := range e.a.Column(j).Indices {
			entries += float64(len(e.rest.Row(int(i)).Values))
		}
		coupling += size + min(work.Scattered*entries*entries, work.Blocked*size*size)/2
	}
	return 2*work.Pass(e.rest) + work.Gram(e.rest) + coupling + work.Cholesky(len(e.joint))
}

// BasisEntries is how many Basis returns, at most.
func (e *Equations) BasisEntries() float64 {
	return float64(len(e.apart)) + float64(len(e.apart)+len(e.joint))*float64(len(e.joint))
}

// Factorise prepares for some weights, which are not negative. Nil means that all are 1.
func (e *Equations) Factorise(weights []float64) {
	if rows, _ := e.a.Dims(); weights == nil {
		weights = dense.Filled(rows, 1)
	}
	size, gram := len(e.joint), e.factor.R
	clear(gram.Data)
	if gram.Data == nil {
		gram = dense.Zeros(size, size)
	}
	gram.AddGram(1, e.rest, weights)
	floors := make([]float64, size)
	for k := range floors {
		floors[k] = Explained(len(weights)) * gram.Row(k)[k]
		if e.dropped[k] {
			floors[k] = math.Inf(1)
		}
	}
	e.couple(weights)
	gram.AddGram(-1, e.coupling, e.inverses)
	e.factor = dense.Factorise(gram, floors)
}

func (e *Equations) couple(weights []float64) {
	var coupling linear.Builder
	e.inverses = make([]float64, len(e.apart))
	sum := make([]float64, len(e.joint))
	for k, j := range e.apart {
		square := 0.0
		for i, value := range e.a.Column(j).Nonzeros() {
			square += weights[i] * value * value
			row, factor := e.rest.Row(i), weights[i]*value
			for m, entry := range row.Values { // which as a rule are too few to repay a kernel
				sum[row.Place(m)] += factor * entry
			}
		}
		if square > 0 {
			e.inverses[k] = 1 / square
		}
		for l, value := range sum {
			coupling.Add(l, value)
		}
		coupling.EndRow()
		clear(sum)
	}
	e.coupling = coupling.Matrix(len(e.joint))
}

// DropCollinear leaves out for good the columns that the last weights showed to be explained by the others. Under
// other weights, rounding could let such a column in, and the solution would then drift along a direction that changes nothing.
func (e *Equations) DropCollinear() { copy(e.dropped, e.factor.Skipped) }

// Solve returns a solution, which is 0 on the columns that the others explain.
func (e *Equations) Solve(b []float64) []float64 {
	apart, joint := make([]float64, len(e.apart)), make([]float64, len(e.joint))
	for k, j := range e.apart {
		apart[k] = e.inverses[k] * b[j]
	}
	for l, j := range e.joint {
		joint[l] = b[j]
	}
	for k, x := range apart {
		e.coupling.Row(k).AddTo(joint, -x)
	}
	e.factor.Solve(joint)
	x := make([]float64, len(b))
	for k, j := range e.apart {
		x[j] = apart[k] - e.inverses[k]*e.coupling.Row(k).Dot(joint)
	}
	for l, j := range e.joint {
		x[j] = joint[l]
	}
	return x
}

// Basis returns a matrix B for which √W·A·B is orthonormal, and a combination that nearly vanishes for each
// column that the others explain. The columns of A that are apart must have weight.
func (e *Equations) Basis() (basis *linear.Matrix, vanishing [][]float64) {
	_, columns := e.a.Dims()
	inverse, places := e.factor.Inverse(), make([]int, len(e.joint)) // of each joint column in the basis, or else in vanishing
	rank := len(e.apart)
	for l, skipped := range e.factor.Skipped {
		if skipped {
			places[l], vanishing = len(vanishing), append(vanishing, make([]float64, columns))
		} else {
			places[l], rank = rank, rank+1
		}
	}
	apart := slices.Repeat([]int{-1}, columns) // the place of each column among those
	for k, j := range e.apart {
		apart[j] = k
	}
	rows, row, nextJoint := linear.NewBuilder(columns, int(e.BasisEntries())), make([]float64, len(e.joint)), 0
	for j, k := range apart {
		if k < 0 {
			copy(row, inverse.Row(nextJoint))
			nextJoint++
		} else {
			rows.Add(k, math.Sqrt(e.inverses[k]))
			clear(row)
			for l, value := range e.coupling.Row(k).Nonzeros() {
				dense.AddScaled(row[l:], -e.inverses[k]*value, inverse.Row(l)[l:])
			}
		}
		for l, value := range row {
			if e.factor.Skipped[l] {
				vanishing[places[l]][j] = value
			} else {
				rows.Add(places[l], value)
			}
		}
		rows.EndRow()
	}
	return rows.Matrix(rank), vanishing
}
