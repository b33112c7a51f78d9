package dual

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/effort"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/interior"
	"github.com/saddle/saddle/models/internal/pivot"
	"github.com/saddle/saddle/models/internal/work"
)

const (
	// patience is how many times the method's work so far a finish may take. The first try comes after 20 calls,
	// and the problems that have a finish need some tens of thousands without it.
	patience = 1000
	// exactWorth is the work that an exact answer is worth in any case.
	exactWorth = 1e9
	// highestPenalty stands for any that is higher. No slope reaches it, since a dual's length is at most 1, and a column's √2.
	highestPenalty = 2
)

// A solution is a point with the dual that proves it optimal, unless it is not solved.
type solution struct {
	point, dual []float64
	pivots      int
	solved      bool
}

// needsActiveSet reports whether a table's finish should work on a few of its columns. A piecewise linear loss does so only where
// the simplex method would be too slow on them all, since that also copes with near copies of columns and with penalties near rounding.
func (o Objective) needsActiveSet(rows, columns int) bool {
	const mostPivotWork = 5 * exactWorth // about that of a wide table with a thousand columns
	switch o.Loss {
	case "squared":
		return o.L1 > 0
	case "lad", "quantile":
		return o.L1 > 0 && pivot.RegressionWork(min(rows, columns)+columns, columns) > mostPivotWork
	}
	return false
}

// HasFinish reports whether Finish applies.
func (g *Game) HasFinish() bool {
	return g.loss.Delta == 0 || g.Loss == "squared" && g.ModelProx != nil
}

// Finish is models.Game.Finish.
func (g *Game) Finish(ctx context.Context) (pivots int, solved bool) {
	start, mostWork := expr.Read(g.Model), exactWorth+patience*effort.Calls(ctx)*work.Call(g.Q.Stored)
	if !(floats.Norm(start, 1) < math.Inf(1)) {
		return 0, false
	}
	var s solution
	switch {
	case g.ModelProx == nil:
		s = g.finishLinear(ctx, start, mostWork)
	case g.Loss == "squared":
		s = g.onActiveSet(ctx, g.L1, start, mostWork, g.solveLasso)
	default:
		s = g.finishLinearLasso(ctx, start, mostWork)
	}
	if !s.solved || !g.balances(s.point, s.dual, mostImbalance) {
		return s.pivots, false
	}
	g.moveTo(s.point, s.dual)
	return s.pivots, true
}

// linearProblem returns that of a piecewise linear loss on some rows. Those after the table's have the targets and the bounds of an ℓ1 penalty.
func (g *Game) linearProblem(rows *linear.Matrix, targets, bounds []float64) interior.Problem {
	p := interior.Problem{Rows: rows, Targets: targets, Unit: 1 / g.RootRows()}
	p.Lo, p.Hi = make([]float64, 0, len(targets)), make([]float64, 0, len(targets))
	lo, hi := g.loss.Lo/g.RootRows(), g.loss.Hi/g.RootRows()
	for i := range g.Rows {
		p.Lo, p.Hi = append(p.Lo, lo*g.Root(i)), append(p.Hi, hi*g.Root(i))
	}
	for _, bound := range bounds {
		p.Lo, p.Hi = append(p.Lo, -min(bound, highestPenalty)), append(p.Hi, min(bound, highestPenalty))
	}
	return p
}

// finishLinear takes the simplex method or the interior-point method, whichever should cost less. If the second fails, the first may still serve.
func (g *Game) finishLinear(ctx context.Context, start []float64, mostWork float64) (s solution) {
	p := g.linearProblem(g.Q.Stored, g.Y, g.l1Bounds)
	solver := interior.New(p)
	simplexWork := math.Inf(1)
	q, isDense := g.Q.Dense()
	if isDense && g.Orthonormal() {
		simplexWork = pivot.RegressionWork(q.Rows, q.Columns)
	}
	if cost := solver.Work(); simplexWork > work.Trifle && cost < min(simplexWork, mostWork) {
		found, solved := solver.Solve(ctx, g.Q.ToStored(start))
		if solved {
			return solution{g.Q.FromStored(found.Point), found.Dual, found.Steps, true}
		}
		s.pivots = found.Steps
	}
	if simplexWork >= mostWork {
		return s
	}
	slopes := func(row int) (lo, hi float64) { return p.Lo[row], p.Hi[row] }
	r := pivot.Regression{Rows: q, Targets: g.Y, Unit: p.Unit, Slopes: slopes}.Solve(ctx, start)
	return solution{r.X, r.Y, s.pivots + r.Pivots, r.Solved}
}
