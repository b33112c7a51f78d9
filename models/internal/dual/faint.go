package dual

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/robust"
)

// A wide table has many fits that pass through every row, and a small penalty alone chooses among them.
// The duals are then as small as the penalty, so each of those fits has a small residual. This file tells them apart.

const (
	// mostImbalance is the share of the penalty's force that the model's own part of the residual may be. The penalty
	// is then minimised to about that share. A float32 coefficient stops moving before it is reached, and has a larger one.
	mostImbalance, mostSingleImbalance = 1e-4, 1e-2
	// faint is the penalty, in the game's units, below which the default tolerance does not imply that share.
	faint = 1e-6
	// clearPenalty is one that the interior-point method resolves, and that as a rule still leaves the errors as small as they can be.
	clearPenalty = 1e-4
)

// Balanced reports whether the duals balance the penalty to a small share of its force, if it takes that to choose the fit.
func (g *Game) Balanced() bool {
	var duals []float64
	for _, u := range g.Duals {
		duals = append(duals, expr.Read(u.Node)...)
	}
	share := mostImbalance
	if g.Model.Dtype() == tensor.Float32 {
		share = mostSingleImbalance
	}
	return g.balances(expr.Read(g.Model), duals, share)
}

// PenaltyChooses reports whether there is a penalty, and many fits pass through every row.
func (g *Game) PenaltyChooses() bool { return g.Wide() && g.L1+g.Radius > 0 }

func (g *Game) balances(v, duals []float64, share float64) bool {
	if !g.PenaltyChooses() {
		return true
	}
	field := g.Q.TransposeTimes(duals)
	floats.Scale(-1, field)
	imbalance := floats.Norm(field, 2)
	if g.ModelProx != nil {
		imbalance = g.ModelProx.Residual(field, v, 0)
	}
	return imbalance <= share*min(floats.Norm(duals, 2), g.pull(field, duals))
}

// pull returns the size of the penalty's force, or that which it has on a few coefficients if that is more.
// It may be far below the duals' length, since rows that repeat with different targets keep their errors.
func (g *Game) pull(field, duals []float64) float64 {
	if g.ModelProx != nil {
		return max(floats.Norm(field, 2), g.decidingPenalty())
	}
	pull := floats.Norm(duals[g.Rows:], 2)
	for _, p := range g.Penalties {
		pull = max(pull, robust.Nth(g.Bounds(p, g.loss.Loss, g.Unit), g.Rows-1))
	}
	return pull
}

// decidingPenalty returns the penalty, in the game's units, up to which a wide table has as many features as rows.
func (g *Game) decidingPenalty() float64 {
	return robust.Nth(g.Weights(g.L1+g.Radius, g.loss.Loss, g.Unit), g.Rows-1)
}

// noteFaintPenalty warns of a penalty that a method is unlikely to resolve.
func (g *Game) noteFaintPenalty() {
	if g.Wide() && g.L1 > 0 && g.decidingPenalty() < faint {
		g.Notes = append(g.Notes, "the penalty is so small beside the features that a small residual does not show that it is minimised; "+
			"if the run does not converge, its fit may be far from the sparsest, so raise the penalty")
	}
}

// finishLinearLasso finishes a piecewise linear loss whose penalty is a prox.
func (g *Game) finishLinearLasso(ctx context.Context, start []float64, mostWork float64) solution {
	var raised solution
	if g.Wide() && g.decidingPenalty() < clearPenalty {
		raised = g.underClearPenalty(ctx, start, mostWork)
	}
	if raised.solved && g.balances(raised.point, raised.dual, mostImbalance) {
		return raised
	}
	s := g.onActiveSet(ctx, g.L1, start, mostWork, g.solveLinearLasso)
	s.pivots += raised.pivots
	return s
}

// underClearPenalty solves under a larger penalty. Below some penalty the best fit stays the same, and its duals move in a straight
// line, so this follows that line to the true penalty. The duals that it returns suit the fit's errors, but may not balance the penalty.
func (g *Game) underClearPenalty(ctx context.Context, start []float64, mostWork float64) solution {
	share := g.decidingPenalty() / clearPenalty
	s := g.onActiveSet(ctx, g.L1/share, start, mostWork, g.solveLinearLasso)
	if !s.solved {
		return s
	}
	p := g.linearProblem(g.Q.Stored, g.Y, nil)
	var held []int // the rows that may have an error, whose duals must stay at their bounds
	for i, u := range s.dual {
		if u == p.Lo[i] || u == p.Hi[i] {
			held = append(held, i)
		}
	}
	if held == nil { // the line leads to 0
		floats.Scale(share, s.dual)
		return s
	}
	doubled := g.onActiveSet(ctx, 2*g.L1/share, s.point, mostWork, g.solveLinearLasso)
	s.pivots += doubled.pivots
	s.solved = doubled.solved && slices.Equal(gather(s.dual, held), gather(doubled.dual, held))
	for i, further := range doubled.dual {
		u := s.dual[i] + (1-share)*(s.dual[i]-further)
		s.dual[i] = min(max(u, p.Lo[i]), p.Hi[i])
	}
	return s
}
