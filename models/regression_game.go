package models

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/conjugate"
	"github.com/saddle/saddle/models/internal/design"
	"github.com/saddle/saddle/models/internal/pivot"
	"github.com/saddle/saddle/optim/prox"
)

// regressionGame is a Regression in the units of its design.
type regressionGame struct {
	Regression
	*design.Design
	loss     regressionLoss
	blank    Fit  // the names alone
	model    node // v
	duals    []dual
	l1Bounds []float64   // on the second of those, if it is of an ℓ1 penalty
	compared []scoredFit // shown beside the answer
}

// A dual weighs some rows of the design: those of the table, or those of a penalty.
type dual struct {
	node
	first int // row
	op    prox.Exact
}

func newRegressionGame(c Regression, target int) *regressionGame {
	centre := 0.5
	if c.Loss == "quantile" {
		centre = c.Tau
	}
	d := design.New(c.Data, target, centre)
	g := &regressionGame{Regression: c, Design: d, blank: Fit{
		Target: c.Data.Columns[target], Features: slices.Delete(slices.Clone(c.Data.Columns), target, target+1),
	}}
	if c.Loss == "huber" && c.Delta == 0 {
		g.Delta = d.HuberDelta()
	}
	g.loss = regressionLosses[c.Loss](&g.Regression, d.RootRows())
	g.loss.L1, g.loss.Radius = c.L1, c.Radius
	if c.ShowLeastSquares && d.Orthonormal() {
		g.compared = []scoredFit{g.scored(d.LeastSquares())}
	}

	// A penalty is rows of the design where it can be, since the features are then
	// orthonormal. With more features than rows a prox is quicker, but has no finish.
	d.Improve(g.loss.Loss)
	switch wide := d.Features() >= d.Rows; {
	case c.L1 == 0 && c.Radius == 0 || d.Features() == 0:
	case d.Orthonormal() && (!wide || g.piecewiseLinear()):
		d.AddPenalty(g.loss.Loss)
		d.Improve(g.loss.Loss)
	default:
		d.KeepFeatures()
	}
	d.Release()
	g.Data = nil
	return g
}

func (g *regressionGame) piecewiseLinear() bool { return g.loss.Delta == 0 }

// players builds the graph.
func (g *regressionGame) players() []Player {
	b := newBuilder(g.Dtype)
	g.model = b.zeros("model", g.Q.Columns)
	objective := g.addDual(b, "adversary", 0, g.Rows, g.loss.conjugate(g.Unit))
	for i, p := range g.Penalties {
		bounds := g.Bounds(p, g.loss.Loss, g.Unit)
		h := prox.L2Ball(bounds[0]).(prox.Exact)
		if !p.Euclidean {
			h, g.l1Bounds = conjugate.Bounds(bounds), bounds
		}
		objective = add(objective, g.addDual(b, fmt.Sprint("penalty", i+1), p.First, p.First+len(bounds), h))
	}
	players := zeroSum(objective, g.model, g.duals[0].node)
	players[1].Params = nil
	for _, u := range g.duals {
		players[1].Params = append(players[1].Params, u.node)
		players[1].Proxes = append(players[1].Proxes, Prox{u.op, gorgonia.Nodes{u.node}})
	}
	if g.Penalties == nil && g.L1+g.Radius > 0 {
		weights := append([]float64{0}, g.Weights(1, g.loss.Loss, g.Unit)...)
		players[0].Proxes = []Prox{{Op: conjugate.Penalty(weights, g.L1, g.Radius)}}
	}
	return players
}

// farthest is the number of typical errors beyond which a target is part of the prox, not of the field.
const farthest = 1e3

// addDual adds the dual of the rows from first to end, and returns its part of the objective.
func (g *regressionGame) addDual(b builder, name string, first, end int, h prox.Exact) node {
	n, p, limit := end-first, g.Q.Columns, farthest/g.RootRows()
	near, far := make([]float64, n), make([]float64, n)
	for i, y := range g.Y[first:end] {
		near[i] = min(max(y, -limit), limit)
		far[i] = y - near[i]
	}
	op, start := conjugate.Tilted(h, far), make([]float64, n)
	op.Apply(start, prox.Step{Size: 1e3}) // an outlier starts at its bound, so how far it lies is in no residual
	u := dual{b.input(name, start, n), first, op}
	g.duals = append(g.duals, u)
	return dot(u.node, sub(b.input(name+".targets", near, n), mul(b.input(name+".features", g.Q.Data[first*p:end*p], n, p), g.model)))
}

// current returns the fit that the parameters stand for.
func (g *regressionGame) current() scoredFit {
	v := read(g.model)
	standardised, errors := g.Standardised(v), g.Errors(v)[:g.Rows]
	for i, p := range g.Penalties { // a coefficient is 0 where its dual is not at a bound
		duals, bounds := read(g.duals[i+1].node), g.Bounds(p, g.loss.Loss, g.Unit)
		if p.Euclidean {
			duals = filled(len(duals), floats.Norm(duals, 2))
		}
		for k, u := range duals {
			if size := math.Abs(standardised[k+1]); size < 1e-11 && !p.Euclidean || size < 1e-3 && math.Abs(u) < (1-1e-6)*bounds[k] {
				standardised[k+1] = 0
			}
		}
	}
	floats.Scale(g.Unit*g.RootRows(), errors)
	intercept, coefficients := g.Design.Fit(standardised)
	return g.scored(intercept, coefficients, errors)
}

func (g *regressionGame) scored(intercept float64, coefficients, errors []float64) scoredFit {
	fit := g.blank
	fit.Intercept, fit.Coefficients = intercept, coefficients
	return scoredFit{&fit, g.loss.value(errors) + g.L1*floats.Norm(coefficients, 1) + g.Radius*floats.Norm(coefficients, 2)}
}

// finish is Game.Finish, for a loss that is piecewise linear.
func (g *regressionGame) finish(ctx context.Context) (pivots int, solved bool) {
	lo, hi := g.loss.Lo/g.RootRows(), g.loss.Hi/g.RootRows()
	s, solved := pivot.Problem{Rows: g.Q, Targets: g.Y, Unit: 1 / g.RootRows(), Slopes: func(row int) (float64, float64) {
		if row >= g.Rows {
			return -g.l1Bounds[row-g.Rows], g.l1Bounds[row-g.Rows]
		}
		return lo, hi
	}}.Solve(ctx, read(g.model))
	if solved {
		g.moveTo(s.Point, s.Dual)
	}
	return s.Pivots, solved
}

// adopt is Game.Adopt. A stored fit that is far from the first fit is a wrong one, and is left.
func (g *regressionGame) adopt(model []byte) error {
	fit, err := LoadFit(model)
	if err != nil || len(fit.Coefficients) != len(g.blank.Features) {
		return errors.New("the stored model is not a fit of this table")
	}
	v := g.Place(fit.Intercept, fit.Coefficients)
	if g.Orthonormal() && !(floats.Norm(v, 2) < farthest) {
		return nil
	}
	// With a long step, the prox of the errors is the loss's slope at them.
	const long = 1e12
	duals := g.Errors(v)
	floats.Scale(long, duals)
	for _, u := range g.duals {
		u.op.Apply(duals[u.first:][:u.Shape().TotalSize()], prox.Step{Size: long})
	}
	g.moveTo(v, duals)
	return nil
}

func (g *regressionGame) moveTo(v, duals []float64) {
	values.Write(g.model.Value(), v)
	for _, u := range g.duals {
		values.Write(u.Value(), duals[u.first:][:u.Shape().TotalSize()])
	}
}
