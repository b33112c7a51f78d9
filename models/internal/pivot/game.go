package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/robust"
)

const (
	// mostGap is the error that a proof allows, as a share of the game's size.
	mostGap = 1e-9
	// slightShare is that of an error which is put down to rounding. Many of them add up to less than mostGap.
	slightShare = 1e-12
	// leastSize is the share of its value below which a game's size is not taken, since the gap is then mostly rounding error.
	leastSize = 1e-5
	// Huge entries of opposite sign cancel in the gap itself, and leave an error of about hugeRounding times their size. That is allowed up to mostHugeGap.
	hugeRounding, mostHugeGap = 1e-15, 1e-7
	// mostRoundedMiss is the share of an ℓ1 game's size beyond which rounding leaves too few digits of λ, b and c to prove anything.
	mostRoundedMiss = 1e-3
)

// MatrixGame is min over x and max over y of xᵀAy, on two simplices.
type MatrixGame struct {
	Costs *linear.Matrix
	Size  float64 // of the differences that decide the game
}

// Solve pivots from a point near a solution. The duality gap is the proof.
func (g MatrixGame) Solve(ctx context.Context, x, y []float64) Result {
	// Each player gets a free coordinate, which is the multiplier of the other's sum. Both are minus the value, over the size.
	m, n := g.Costs.Dims()
	p := problem{matrix: bordered{operator{g.Costs}, g.Size}, costs: [2][]float64{make([]float64, m+1), make([]float64, n+1)}, slight: slightShare * g.Size}
	p.costs[rows][m], p.costs[columns][n] = -g.Size, g.Size
	p.term = func(side, index int) term {
		if index == len(p.costs[side])-1 {
			return free
		}
		return nonNegative
	}
	multiplier := []float64{-floats.Dot(x, g.Costs.Times(nil, y)) / g.Size}
	r := p.solve(ctx, slices.Concat(x, multiplier), slices.Concat(y, multiplier))
	if r.Solved {
		r.X, r.Y = r.X[:m], r.Y[:n]
		floats.Scale(1/floats.Sum(r.X), r.X)
		floats.Scale(1/floats.Sum(r.Y), r.Y)
		r.Solved = g.proves(r.X, r.Y)
	}
	return r
}

func (g MatrixGame) proves(x, y []float64) bool {
	most, least := slices.Max(g.Costs.TransposeTimes(nil, x)), slices.Min(g.Costs.Times(nil, y))
	gap, size := most-least, max(g.Size, leastSize*math.Abs(least))
	return gap <= mostGap*size || gap <= min(hugeRounding*floats.Norm(g.Costs.Values(), math.Inf(1)), mostHugeGap*size)
}

// L1Game is min over x and max over y of xᵀAy + bᵀx − cᵀy + λ‖x‖₁ − λ‖y‖₁.
type L1Game struct {
	A    *linear.Matrix
	B, C []float64
	L1   float64
}

// Solve pivots from a point near a solution. The optimality conditions are the proof.
func (g L1Game) Solve(ctx context.Context, x, y []float64) Result {
	p := problem{matrix: operator{g.A}, costs: [2][]float64{g.B, g.C}, slight: slightShare * g.size(0.5)}
	p.term = func(int, int) term { return term{lo: -g.L1, hi: g.L1} }
	r := p.solve(ctx, x, y)
	r.Solved = r.Solved && g.proves(&p, r.X, r.Y)
	return r
}

// size returns λ plus the magnitude that a share of the entries of b and c stay below.
func (g L1Game) size(share float64) float64 {
	return g.L1 + robust.Size(slices.Concat(g.B, g.C), share)
}

// proves reports whether each force is a subgradient of its penalty. The error must be small beside the terms
// that make up that force, since rows may have their own units, and beside the game's size, since a vertex may be far out.
//
// A row in larger units than another of the support must cancel terms that are as many times the game's size.
// It is allowed their rounding error, up to mostRoundedMiss.
func (g L1Game) proves(p *problem, x, y []float64) bool {
	values, size := [2][]float64{x, y}, g.size(1)
	terms, units := g.magnitudesAt(x, y)
	for side := range values {
		leastUnit := math.Inf(1)
		for k, unit := range units[side] {
			if unit > 0 && values[side][k] != 0 {
				leastUnit = min(leastUnit, unit)
			}
		}
		for k, force := range p.forces(side, values[1-side]) {
			miss := math.Abs(force) - g.L1
			if value := values[side][k]; value != 0 {
				miss = math.Abs(force - math.Copysign(g.L1, value))
			}
			allowed := mostGap * min(g.L1+terms[side][k], size)
			rounded := min(mostExcess*rounding*terms[side][k], mostGap*size*units[side][k]/leastUnit, mostRoundedMiss*size)
			if !(miss <= max(allowed, rounded)) {
				return false
			}
		}
	}
	return true
}

// magnitudesAt returns, for each force, the sum of its terms' magnitudes, and the largest entry of the matrix that takes part in it.
func (g L1Game) magnitudesAt(x, y []float64) (terms, units [2][]float64) {
	terms = [2][]float64{robust.Distances(g.B, 0), robust.Distances(g.C, 0)}
	units = [2][]float64{make([]float64, len(x)), make([]float64, len(y))}
	add := func(side, k int, entry, value float64) {
		if value != 0 {
			terms[side][k] += math.Abs(entry * value)
			units[side][k] = max(units[side][k], math.Abs(entry))
		}
	}
	for i := range x {
		line := g.A.Row(i)
		for k, entry := range line.Values {
			j := line.Place(k)
			add(rows, i, entry, y[j])
			add(columns, j, entry, x[i])
		}
	}
	return terms, units
}
