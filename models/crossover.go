package models

import (
	"context"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/pivot"
)

// crossOver sets Finish for two players with one parameter each.
func (g *Game) crossOver(solve func(ctx context.Context, x, y []float64) pivot.Result) {
	x, y := g.Players[0].Params[0], g.Players[1].Params[0]
	g.Finish = func(ctx context.Context) (int, bool) {
		r := solve(ctx, expr.Read(x), expr.Read(y))
		if r.Solved {
			values.Write(x.Value(), r.X)
			values.Write(y.Value(), r.Y)
		}
		return r.Pivots, r.Solved
	}
}
