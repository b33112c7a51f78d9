package models

import (
	"cmp"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/scaling"
)

// bilinear is the game xᵀAy + bᵀx − cᵀy + constant.
type bilinear struct {
	a        dense.Matrix
	b, c     []float64
	constant float64

	scaled       *dense.Matrix // a in the metric of the steps, if those are scaled
	xStep, yStep []float64
}

// scaleFrom gives each coordinate a step to suit its row or column, starting from a factor for each.
func (g *bilinear) scaleFrom(rows, columns []float64) {
	scaled := g.a.Clone()
	g.xStep, g.yStep = scaling.Equilibrate(scaled, rows, columns)
	g.scaled = &scaled
}

// game builds the graph from a start. size stands for L if A is 0, when any step serves.
func (g bilinear) game(in builder, x0, y0 []float64, size float64) *Game {
	x, y := in.vector("x", x0), in.vector("y", y0)
	objective := sub(dot(x, add(mul(in.input("payoff", g.a.Data, g.a.Rows, g.a.Columns), y), in.vector("b", g.b))), dot(in.vector("c", g.c), y))
	if g.constant != 0 {
		objective = plus(g.constant, objective)
	}
	game := &Game{Players: zeroSum(objective, x, y)}
	game.Players[0].StepScales, game.Players[1].StepScales = g.xStep, g.yStep
	norm, calls := cmp.Or(g.scaled, &g.a).Norm()
	if calls == 0 {
		norm = size
	}
	if g.scaled != nil {
		calls += scaling.Passes
	}
	game.Theory = Theory{Lipschitz: norm, Calls: calls}
	return game
}
