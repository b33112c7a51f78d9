// Package bilinear builds the graph of xᵀAy + bᵀx − cᵀy + constant.
package bilinear

import (
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/scaling"
)

// Form is the numbers of a game.
type Form struct {
	A        dense.Matrix
	B, C     []float64
	Constant float64
	X, Y     []float64 // the start
	Size     float64   // stands for L if A is 0, when any step serves
	// If these are set, each coordinate gets a step to suit its row or column, times the square of its factor.
	RowFactors, ColumnFactors []float64
}

// Graph is a form's nodes and steps, and its L in the metric of those.
type Graph struct {
	X, Y, Objective expr.Node
	XSteps, YSteps  []float64
	Lipschitz       float64
	Calls           int // that finding them cost
}

// Build makes the graph.
func (f Form) Build(dtype tensor.Dtype) (g Graph) {
	b, a := expr.NewBuilder(dtype), f.A
	g.X, g.Y = b.Vector("x", f.X), b.Vector("y", f.Y)
	slopes := expr.Add(expr.Mul(b.Input("payoff", a.Data, a.Rows, a.Columns), g.Y), b.Vector("b", f.B))
	if g.Objective = expr.Sub(expr.Dot(g.X, slopes), expr.Dot(b.Vector("c", f.C), g.Y)); f.Constant != 0 {
		g.Objective = expr.Plus(f.Constant, g.Objective)
	}
	if f.RowFactors != nil {
		a, g.Calls = a.Clone(), scaling.Passes
		g.XSteps, g.YSteps = scaling.Equilibrate(a, f.RowFactors, f.ColumnFactors)
	}
	norm, calls := a.Norm()
	if g.Lipschitz, g.Calls = norm, g.Calls+calls; calls == 0 {
		g.Lipschitz = f.Size
	}
	return g
}
