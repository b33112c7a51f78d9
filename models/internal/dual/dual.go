// Package dual poses a regression as a bilinear game against an adversary who weighs the rows.
package dual

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/conjugate"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/design"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/optim/prox"
)

// Objective is a loss with its parameters and penalties, as models.Regression describes them.
type Objective struct {
	Loss                   string
	Tau, Delta, Radius, L1 float64
	design.Options
}

// Game is min over Model and max over Duals of Payoff, in the units of a design.
type Game struct {
	Objective
	*design.Design
	Model, Payoff expr.Node
	ModelProx     prox.Exact // nil unless a penalty has no rows
	Duals         []Dual
	Compared      []Fit // shown beside the answer

	loss     loss
	l1Bounds []float64 // on the second dual, if it is of an ℓ1 penalty
}

// A Dual weighs some rows of the design: those of the table, or those of a penalty.
type Dual struct {
	expr.Node
	Op    prox.Exact
	first int // row
}

// Fit is a regression in the data's units.
type Fit struct {
	Intercept, Objective float64
	Coefficients         []float64
}

// New poses the game, and keeps nothing of the table.
func New(t *datasets.Table, target int, o Objective, withLeastSquares bool, dtype tensor.Dtype) *Game {
	centre := 0.5
	if o.Loss == "quantile" {
		centre = o.Tau
	}
	g := &Game{Objective: o, Design: design.New(t, target, centre, o.needsActiveSet(t.Rows, t.Width()), o.Options)}
	defer g.Release()
	if o.Loss == "huber" && o.Delta == 0 {
		g.Delta = g.HuberDelta()
	}
	g.loss = losses[o.Loss](g, g.RootRows())
	g.loss.L1, g.loss.Radius = o.L1, o.Radius
	if withLeastSquares && g.Orthonormal() {
		g.Compared = []Fit{g.scored(g.LeastSquares())}
	}

	g.fitFirst()
	g.buildGraph(dtype)
	return g
}

// fitFirst settles the first fit and the unit, and poses any penalty as rows or as a prox.
func (g *Game) fitFirst() {
	switch {
	case g.L1+g.Radius == 0 || g.Features() == 0:
		g.Improve(g.loss.Loss)
	case g.Orthonormal():
		g.Improve(g.loss.Loss)
		g.AddPenalty(g.loss.Loss)
		g.Improve(g.loss.Loss)
	default:
		g.KeepFeatures(g.loss.Loss)
		g.ModelProx = conjugate.Penalty(append([]float64{0}, g.Weights(1, g.loss.Loss, g.Unit)...), g.L1, g.Radius)
		g.noteFaintPenalty()
	}
}

func (g *Game) buildGraph(dtype tensor.Dtype) {
	b := expr.NewBuilder(dtype)
	g.Model = b.Zeros("model", g.Q.Columns)
	coefficients := g.Model
	if g.Q.Basis != nil {
		coefficients = compiler.Apply(g.Q.Basis, g.Model)
	}
	g.Payoff = g.addDual(b, "adversary", coefficients, 0, g.Rows, g.loss.conjugate(g.Unit))
	for i, p := range g.Penalties {
		bounds := g.Bounds(p, g.loss.Loss, g.Unit)
		h := prox.L2Ball(bounds[0]).(prox.Exact)
		if !p.Euclidean {
			h, g.l1Bounds = conjugate.Bounds(bounds), bounds
		}
		g.Payoff = expr.Add(g.Payoff, g.addDual(b, fmt.Sprint("penalty", i+1), coefficients, p.First, p.First+len(bounds), h))
	}
}

const (
	// farthest is the number of typical errors beyond which a target is part of the prox, not of the field.
	// The first fit is within a few, so no solution comes near such a row, and float32 still has four digits beside it.
	farthest = 1e3
	// longStep is so long that a prox at the errors times it is the loss's slope at them, to twelve digits.
	longStep = 1e12
)

// addDual adds the dual of the rows from first to end, given the coefficients of Q's stored columns, and returns its part of the objective.
func (g *Game) addDual(b expr.Builder, name string, coefficients expr.Node, first, end int, h prox.Exact) expr.Node {
	n, limit := end-first, farthest/g.RootRows()
	near, far := make([]float64, n), make([]float64, n)
	for i, y := range g.Y[first:end] {
		own := limit * g.Root(first+i)
		near[i] = min(max(y, -own), own)
		far[i] = y - near[i]
	}
	op, start := conjugate.Tilted(h, far), make([]float64, n)
	op.Apply(start, prox.Step{Size: farthest}) // an outlier starts at its bound, so how far it lies is in no residual
	u := Dual{b.Input(name, start, n), op, first}
	g.Duals = append(g.Duals, u)
	return expr.Dot(u.Node, expr.Sub(b.Input(name+".targets", near, n), compiler.Apply(g.Q.Stored.Band(first, end), coefficients)))
}

// A penalty's row leaves a coefficient that it removes near 0, and these say when it is shown as 0. Sizes are in the game's unit.
const (
	// A coefficient below dust is under the default tolerance, whatever its dual.
	dust, singleDust = 1e-11, 1e-6
	// A larger one is removed if its dual is clear of its bound by over the share boundMargin, which is above float32's rounding.
	boundMargin = 1e-6
	// It must be below mostRemoved, and below reach times its penalty, so that an early iterate's objective still fits its coefficients.
	mostRemoved, reach = 1e-3, 10
)

// Current returns the fit that the parameters stand for.
func (g *Game) Current() Fit {
	v := expr.Read(g.Model)
	standardised, errors := g.Standardised(v), g.OverRoots(g.Errors(v))[:g.Rows]
	g.clearRemoved(standardised[1:])
	floats.Scale(g.Unit*g.RootRows(), errors)
	intercept, coefficients := g.Fit(standardised)
	return g.scored(intercept, coefficients, errors)
}

// clearRemoved sets to 0 the standardised coefficients that a penalty's rows have removed.
func (g *Game) clearRemoved(coefficients []float64) {
	least, weights := dust, g.Weights(g.L1+g.Radius, g.loss.Loss, g.Unit)
	if g.Model.Dtype() == tensor.Float32 {
		least = singleDust
	}
	for i, p := range g.Penalties {
		duals, bounds := expr.Read(g.Duals[i+1].Node), g.Bounds(p, g.loss.Loss, g.Unit)
		if p.Euclidean {
			duals = dense.Filled(len(duals), floats.Norm(duals, 2))
		}
		for k, u := range duals {
			size := math.Abs(coefficients[k])
			isDust := size < least && !p.Euclidean
			inReach, offBound := size < min(mostRemoved, reach*weights[k]), math.Abs(u) < (1-boundMargin)*bounds[k]
			if isDust || inReach && offBound {
				coefficients[k] = 0
			}
		}
	}
}

func (g *Game) scored(intercept float64, coefficients, errors []float64) Fit {
	penalised := coefficients
	if g.Standardize {
		penalised = floats.MulTo(make([]float64, len(coefficients)), coefficients, g.Spreads())
	}
	return Fit{intercept, g.loss.value(errors) + g.L1*floats.Norm(penalised, 1) + g.Radius*floats.Norm(penalised, 2), coefficients}
}

// Adopt moves to a stored fit, unless that is so far from the first fit as to be wrong.
func (g *Game) Adopt(intercept float64, coefficients []float64) {
	v := g.Place(intercept, coefficients)
	if g.Orthonormal() && !(floats.Norm(v, 2) < farthest) {
		return
	}
	duals := g.Errors(v)
	floats.Scale(longStep, duals)
	for _, u := range g.Duals {
		u.Op.Apply(duals[u.first:][:u.Shape().TotalSize()], prox.Step{Size: longStep})
	}
	g.moveTo(v, duals)
}

// ColdStart moves the model from the first fit to the constant fit that it began with.
func (g *Game) ColdStart() { values.Write(g.Model.Value(), g.Constant()) }

func (g *Game) moveTo(v, duals []float64) {
	values.Write(g.Model.Value(), v)
	for _, u := range g.Duals {
		values.Write(u.Value(), duals[u.first:][:u.Shape().TotalSize()])
	}
}
