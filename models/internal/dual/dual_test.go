package dual

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/effort"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
)

// table has features in unlike units, of which some share are not 0, and then a target with heavy tails.
func table(rows, features int, share float64) *datasets.Table {
	rng, t := rand.New(rand.NewPCG(1, 1)), &datasets.Table{Rows: rows, Values: make([]float64, rows*(features+1))}
	for j := range features + 1 {
		t.Columns = append(t.Columns, fmt.Sprint("x", j))
	}
	for i := range rows {
		row := t.Row(i)
		for j := range features {
			if rng.Float64() < share {
				row[j] = float64(1+j%5) * (1 + rng.NormFloat64())
			}
		}
		row[features] = 7 + row[0] - row[1] + rng.NormFloat64()/math.Sqrt(rng.Float64())
	}
	return t
}

// residual is the tangent residual of the game at its parameters.
func (g *Game) residual() float64 {
	v, duals := expr.Read(g.Model), []float64{}
	errors, squares := g.Errors(v), 0.0
	floats.Scale(-1, errors)
	for _, u := range g.Duals {
		own := expr.Read(u.Node)
		squares += math.Pow(u.Op.Residual(errors[u.first:][:len(own)], own, 1e-15), 2)
		duals = append(duals, own...)
	}
	field := g.Q.TransposeTimes(duals)
	if floats.Scale(-1, field); g.ModelProx != nil {
		return math.Sqrt(squares + math.Pow(g.ModelProx.Residual(field, v, 1e-15), 2))
	}
	return math.Sqrt(squares + floats.Dot(field, field))
}

// There is a case for each finish: the simplex method, the interior-point method on each storage, and both active sets.
func TestEveryFinishSolvesTheWholeGame(t *testing.T) {
	for k, c := range []struct {
		rows, features int
		share          float64
		Objective
		prox, sparse bool
	}{
		{60, 5, 1, Objective{Loss: "lad"}, false, false},
		{60, 5, 1, Objective{Loss: "quantile", Tau: 0.2, L1: 0.1}, false, false},
		{500, 220, 1, Objective{Loss: "lad"}, false, false},
		{3000, 400, 0.005, Objective{Loss: "quantile", Tau: 0.9}, false, true},
		{3000, 400, 0.005, Objective{Loss: "lad", L1: 1e-3}, false, true},
		{3000, 400, 0.005, Objective{Loss: "lad", L1: 100}, false, true},
		{60, 400, 1, Objective{Loss: "squared", L1: 0.05}, true, false},
		{60, 1400, 1, Objective{Loss: "quantile", Tau: 0.3, L1: 0.3}, true, false},
		{200, 1500, 0.02, Objective{Loss: "squared", L1: 0.02}, true, true},
		{200, 1500, 0.02, Objective{Loss: "lad", L1: 0.08}, true, true},
	} {
		if k%2 == 1 {
			c.RowWeights = dense.Random(c.rows, 1, rand.New(rand.NewPCG(2, 2)).ExpFloat64).Data
		}
		g := New(table(c.rows, c.features, c.share), c.features, c.Objective, false, tensor.Float64)
		if !g.HasFinish() || (g.ModelProx != nil) != c.prox || g.Q.Stored.IsSparse() != c.sparse {
			t.Errorf("case %d is posed with a prox %v, and as sparse %v", k, g.ModelProx != nil, g.Q.Stored.IsSparse())
		}
		if _, solved := g.Finish(effort.WithCalls(t.Context(), 20)); !solved || g.residual() > 1e-11 {
			t.Errorf("case %d: solved %v, with the residual %v", k, solved, g.residual())
		}
	}
}

func TestAdoptGivesBackAFitAndItsObjective(t *testing.T) {
	for _, data := range []*datasets.Table{table(60, 5, 1), table(60, 400, 1), table(3000, 400, 0.005)} {
		features := data.Width() - 1
		want, errors := make([]float64, features), make([]float64, data.Rows)
		want[0], want[1] = 1.5, -0.5
		for i := range errors {
			errors[i] = data.Row(i)[features] - 6 - floats.Dot(want, data.Row(i)[:features])
		}
		for loss, value := range map[string]float64{"lad": floats.Norm(errors, 1), "squared": floats.Dot(errors, errors) / 2} {
			g := New(data, features, Objective{Loss: loss, L1: 0.01}, false, tensor.Float64)
			g.Adopt(6, want)
			got := g.Current()
			if math.Abs(got.Objective-value/float64(data.Rows)-0.02) > 1e-9 || !floats.EqualApprox(got.Coefficients, want, 1e-9) {
				t.Errorf("%s on %d features: the objective is %v, with %v", loss, features, got.Objective, got.Coefficients[:3])
			}
		}
	}
}

func TestAFarTargetIsInTheProxAndStartsAtItsBound(t *testing.T) {
	data := table(60, 5, 1)
	data.Row(9)[5] = 1e30
	g := New(data, 5, Objective{Loss: "lad"}, false, tensor.Float64)
	if u := expr.Read(g.Duals[0].Node); u[9] != 1/g.RootRows() || floats.Norm(u, 1) != u[9] || g.Unit > 10 {
		t.Errorf("the duals start at %v, with the unit %v", u, g.Unit)
	}
}

func TestAFinishThatDeclinesLeavesTheParameters(t *testing.T) {
	g := New(table(1500, 2000, 0.05), 2000, Objective{Loss: "lad"}, false, tensor.Float64)
	before := expr.Read(g.Model, g.Duals[0].Node)
	if _, solved := g.Finish(effort.WithCalls(t.Context(), 0)); solved || !slices.Equal(before, expr.Read(g.Model, g.Duals[0].Node)) {
		t.Errorf("solved is %v", solved)
	}
}
