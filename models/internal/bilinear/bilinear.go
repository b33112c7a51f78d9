// Package bilinear builds the graph of xᵀAy + bᵀx − cᵀy + constant.
package bilinear

import (
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/scaling"
)

// Form is the numbers of a game.
type Form struct {
	A        scaling.Centred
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
	b := expr.NewBuilder(dtype)
	g.X, g.Y = b.Vector("x", f.X), b.Vector("y", f.Y)
	g.Objective = f.objective(b, g.X, g.Y)
	if f.RowFactors != nil {
		g.XSteps, g.YSteps = f.A.Equilibrate(f.RowFactors, f.ColumnFactors)
		g.Calls = scaling.Passes
	}
	norm, calls := f.A.Norm(g.XSteps, g.YSteps)
	g.Lipschitz, g.Calls = norm, g.Calls+calls
	if calls == 0 {
		g.Lipschitz = f.Size
	}
	return g
}

func (f Form) objective(b expr.Builder, x, y expr.Node) expr.Node {
	slopes := expr.Add(compiler.Apply(f.A.Stored, y), b.Vector("b", f.B))
	objective := expr.Sub(expr.Dot(x, slopes), expr.Dot(b.Vector("c", f.C), y))
	if f.A.Rows != nil {
		byRows := expr.Mul(expr.Dot(b.Vector("row means", f.A.Rows), x), expr.Sum(y))
		byColumns := expr.Mul(expr.Dot(b.Vector("column means", f.A.Columns), y), expr.Sum(x))
		objective = expr.Sub(objective, expr.Add(byRows, byColumns))
	}
	if f.Constant != 0 {
		objective = expr.Plus(f.Constant, objective)
	}
	return objective
}
