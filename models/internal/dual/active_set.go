package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/interior"
	"github.com/saddle/saddle/models/internal/lasso"
	"github.com/saddle/saddle/models/internal/robust"
)

// A restricted solver minimises over some columns of Q, which have penalties, and takes its work off what is left.
type restricted func(ctx context.Context, columns *linear.Matrix, penalties, start []float64, workLeft *float64) solution

func (g *Game) solveLasso(ctx context.Context, columns *linear.Matrix, penalties, start []float64, workLeft *float64) solution {
	found, solved := lasso.Problem{Rows: columns, Targets: g.Y, Penalties: penalties}.Solve(ctx, start, *workLeft)
	*workLeft -= found.Work
	return solution{found.Point, found.Errors, found.Pivots, solved}
}

// solveLinearLasso gives each penalty a row, in which the error is the coefficient.
func (g *Game) solveLinearLasso(ctx context.Context, columns *linear.Matrix, penalties, start []float64, workLeft *float64) solution {
	rows := linear.NewBuilder(g.Rows+len(start), len(columns.Values())+len(start))
	for i := range g.Rows {
		for j, entry := range columns.Row(i).Nonzeros() {
			rows.Add(j, entry)
		}
		rows.EndRow()
	}
	var bounds []float64
	for j := 1; j < len(start); j++ {
		penalty := min(penalties[j], highestPenalty)
		entry := min(penalty*g.RootRows(), 1) // which gives its dual the range of the others
		rows.Add(j, entry)
		rows.EndRow()
		bounds = append(bounds, penalty/entry)
	}
	solver := interior.New(g.linearProblem(rows.Matrix(len(start)), slices.Concat(g.Y, make([]float64, len(bounds))), bounds))
	*workLeft -= solver.Work()
	if *workLeft < 0 {
		return solution{}
	}
	found, solved := solver.Solve(ctx, start)
	if !solved {
		return solution{pivots: found.Steps}
	}
	for k, bound := range bounds {
		if math.Abs(found.Dual[g.Rows+k]) < bound { // so the row has no error but rounding
			found.Point[k+1] = 0
		}
	}
	return solution{found.Point, found.Dual[:g.Rows], found.Steps, true}
}

const (
	// fewestAdded is the number of columns that an active set starts with. It gains as many in a round, or as many as are not 0.
	fewestAdded = 32
	// slopeRounding is the share of the dual's length by which rounding can make a slope exceed its penalty.
	slopeRounding = 1e-14
)

// onActiveSet solves on a few columns, and holds the rest at 0. That is optimal if their slopes are all
// within their penalties. Otherwise the set takes in those that are worst, and it never lets one go.
func (g *Game) onActiveSet(ctx context.Context, l1 float64, start []float64, workLeft float64, solve restricted) solution {
	penalties := append([]float64{0}, g.Weights(l1, g.loss.Loss, g.Unit)...)
	all, active := solution{point: make([]float64, len(start))}, []int{0}
	urgency := make([]float64, len(start))
	for j, x := range start {
		urgency[j] = math.Abs(x)
	}
	urgency[0] = math.Inf(-1)
	for from := start; ; from = all.point {
		count := max(fewestAdded, floats.Count(func(x float64) bool { return x != 0 }, all.point))
		active = withMostUrgent(active, urgency, count)
		part := solve(ctx, g.Q.Stored.Select(active), gather(penalties, active), gather(from, active), &workLeft)
		all.pivots += part.pivots
		if !part.solved {
			return all
		}
		for k, j := range active {
			all.point[j] = part.point[k]
		}
		for j, slope := range g.Q.TransposeTimes(part.dual) {
			urgency[j] = math.Abs(slope) - penalties[j]
		}
		for _, j := range active {
			urgency[j] = math.Inf(-1)
		}
		if slices.Max(urgency) <= slopeRounding*floats.Norm(part.dual, 2) {
			all.dual, all.solved = part.dual, true
			return all
		}
	}
}

// withMostUrgent adds so many columns to a sorted set. Those that it has must have an urgency of −Inf.
func withMostUrgent(active []int, urgency []float64, count int) []int {
	count = min(count, len(urgency)-len(active))
	if count == 0 {
		return active
	}
	least := robust.Nth(slices.Clone(urgency), len(urgency)-count)
	tied := count - floats.Count(func(x float64) bool { return x > least }, urgency)
	for j, x := range urgency {
		if x > least {
			active = append(active, j)
		} else if x == least && tied > 0 {
			active, tied = append(active, j), tied-1
		}
	}
	slices.Sort(active)
	return active
}

func gather(values []float64, places []int) []float64 {
	chosen := make([]float64, len(places))
	for k, j := range places {
		chosen[k] = values[j]
	}
	return chosen
}
