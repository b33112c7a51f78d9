package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
)

// SolveGame returns the solution of min over x and max over y of xᵀAy on two
// simplices, from one near it. size is that of the entries that decide the game.
func SolveGame(ctx context.Context, a dense.Matrix, size float64, x, y []float64) (bestX, bestY []float64, pivots int) {
	if a.Rows > a.Columns { // the basis is as large as x
		negated := dense.Zeros(a.Columns, a.Rows)
		negated.Gonum().Scale(-1, a.Gonum().T())
		bestY, bestX, pivots = SolveGame(ctx, negated, size, y, x)
		return bestX, bestY, pivots
	}

	// The point is x and the value t, which is the cost. Rows for (Aᵀx)[j] ≤ t, whose duals are y,
	// for x[i] ≥ 0 and for Σx = 1 are all in the payoff's units, and have slopes that no dual can reach.
	m, n, largest := a.Rows, a.Columns, max(floats.Norm(a.Data, math.Inf(1)), size)
	p := Problem{Rows: dense.Zeros(n+m+1, m+1), Targets: make([]float64, n+m+1), Cost: make([]float64, m+1), Unit: size}
	p.Cost[m], p.Targets[n+m] = 1, size
	for j := range n {
		p.Rows.Row(j)[m] = 1
	}
	weights := make([]float64, m)
	for i := range m {
		for j, entry := range a.Row(i) {
			p.Rows.Row(j)[i] = -entry
		}
		weights[i] = max(floats.Norm(a.Row(i), math.Inf(1)), size)
		p.Rows.Row(n + i)[i], p.Rows.Row(n + m)[i] = weights[i], size
	}
	p.Slopes = func(row int) (lo, hi float64) {
		switch {
		case row < n:
			return 0, 2
		case row < n+m:
			return 0, 4 * largest / weights[row-n]
		}
		return -4 * largest / size, 4 * largest / size
	}
	s, solved := p.Solve(ctx, append(slices.Clone(x), slices.Max(a.T().TimesVector(x))))
	if !solved {
		return nil, nil, s.Pivots
	}

	x, y = s.Point[:m], s.Dual[:n]
	for i := range x {
		if s.Dual[n+i] > 0 || x[i]*weights[i] < 10*dust*size {
			x[i] = 0
		}
	}
	floats.Scale(1/floats.Sum(x), x)
	floats.Scale(1/floats.Sum(y), y)
	if gap := slices.Max(a.T().TimesVector(x)) - slices.Min(a.TimesVector(y)); !(gap <= 1e-7*size) {
		return nil, nil, s.Pivots
	}
	return x, y, s.Pivots
}
