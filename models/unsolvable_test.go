package models_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
)

var dtypes = []tensor.Dtype{tensor.Float64, tensor.Float32}

// accused reports whether a run of up to so many calls says that there is no solution.
func accused(t *testing.T, m model, method optim.Method, calls int) bool {
	t.Helper()
	game := must(m.Game())
	r, err := train.Run(t.Context(), game, method, train.Options{Calls: calls, Tolerance: game.Tolerance})
	if errors.Is(err, train.ErrNoSolution) != (r.Status == train.NoSolution) || r.Status == "" {
		t.Fatalf("the status is %q, with the error %v", r.Status, err)
	}
	return r.Status == train.NoSolution
}

func TestProgramsWithNoSolution(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range sized(48, 120) {
		spoil := []func(program, *rand.Rand) program{program.infeasible, program.unbounded}[trial/2%2]
		c := spoil(randomProgram(rng, 12), rng).affine()
		c = inUnits(c, randomUnits(rng, len(c.Offset), 1), randomUnits(rng, 1, 8)[0])
		c.Dtype = dtypes[trial%2]
		if !accused(t, c, []optim.Method{tuned, optim.EG(), optim.OG()}[trial%3], 200_000) {
			t.Errorf("trial %d has no solution", trial)
		}
	}
}

func TestAHugeBoundHidesNoInfeasibility(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for trial := range 30 {
		c := randomProgram(rng, 12).infeasible(rng).affine()
		c.Blocks[0].Prox, c.Dtype = []prox.Operator{prox.Box(0, 1e20), prox.Box(-1e9, 1e9), prox.L2Ball(1e15)}[trial%3], dtypes[trial%2]
		if !accused(t, c, tuned, 20_000) {
			t.Errorf("trial %d has no solution", trial)
		}
	}
}

// Any point solves some problem with any matrix and any proxes, for which no direction may pass.
func TestNoDirectionRefutesASolution(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	specs := []string{
		"none", "nonneg", "box(-inf,-1)", "box(2,3)", "l1(1)", "l2(1)", "sql2(1)", "groupl1(1,2)", "nuclear(1,2,2)", "logbarrier(1)", "l1ball(1)",
		"l2ball(1)", "simplex", "cappedsimplex(0.3)", "halfspace(1,-2,0,3,1)", "hyperplane(1,1,1,0,-2)", "spectralball(1,2,2)",
	}
	for trial := range 400 {
		var c models.Affine
		var z, subgradient []float64
		for range 1 + rng.IntN(3) {
			op, v := must(prox.Parse(specs[rng.IntN(len(specs))])), scaled(3, normals(rng, 4))
			x := slices.Clone(v)
			op.Apply(x, prox.Step{Size: 1})
			c.Blocks = append(c.Blocks, models.Block{Size: 4, Prox: op})
			z, subgradient = append(z, x...), append(subgradient, floats.SubTo(v, v, x)...)
		}
		for i := range z {
			row := make([]float64, len(z))
			for range rng.IntN(3) { // so sparse that it is often singular
				row[rng.IntN(len(z))] = float64(rng.IntN(5) - 2)
			}
			c.Matrix, c.Offset = append(c.Matrix, row), append(c.Offset, -floats.Dot(row, z)-subgradient[i])
		}
		game := must(c.Game())
		for range 20 {
			d := sparse(rng, len(z))
			floats.Mul(d, normals(rng, len(z)))
			if game.Unsolvable(d) {
				t.Errorf("trial %d: %v refutes %v", trial, d, c)
			}
		}
	}
}

func TestSolvableProgramsAreNeverAccused(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range sized(60, 120) {
		p := randomProgram(rng, 6)
		if trial%4 < 2 { // solutions along a ray give a direction whose value is just 0
			annihilate(p.a, p.x)
			annihilate(p.root, p.x)
		}
		floats.Scale(math.Pow(10, 3*rng.Float64()), p.x)
		c := p.planted(rng).affine()
		c = inUnits(c, randomUnits(rng, len(c.Offset), 6), randomUnits(rng, 1, 3)[0])
		c.Dtype, c.Scale = dtypes[trial%2], trial%5 > 0
		if accused(t, c, []optim.Method{tuned, optim.EG(), optim.GDA(optim.WithStepMultiple(30))}[trial%3], 1000) {
			t.Errorf("trial %d has a solution", trial)
		}
	}
}

// singularGame returns an ℓ1 game whose payoff has one direction of x that costs nothing, and the λ below which that pays.
func singularGame(rng *rand.Rand, n int, nudge float64) (c models.L1Game, threshold float64) {
	transpose, ray := mat.NewDense(n, n, normals(rng, n*n)), normals(rng, n)
	ray[0] = 1
	annihilate(transpose, ray)
	transpose.Set(0, 0, transpose.At(0, 0)*(1+nudge))
	c = models.L1Game{B: normals(rng, n), Scale: true}
	for i := range n {
		c.Payoff = append(c.Payoff, mat.Col(nil, i, transpose))
	}
	return c, math.Abs(floats.Dot(c.B, ray)) / floats.Norm(ray, 1)
}

func TestSingularL1Games(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range sized(18, 60) {
		kind := []struct {
			name         string
			nudge, share float64
			unsolvable   bool
			calls        int
		}{{"singular", 0, 0.5, true, 200_000}, {"penalised enough", 0, 1.000001, false, 2000}, {"nearly singular", 1e-10, 0.5, false, 2000}}[trial%3]
		c, threshold := singularGame(rng, 2+rng.IntN(8), kind.nudge)
		unit := randomUnits(rng, 1, 8)[0]
		for _, row := range append(c.Payoff, c.B) {
			floats.Scale(unit, row)
		}
		c.L1, c.Dtype = unit*threshold*kind.share, dtypes[trial%2]
		if accused(t, c, tuned, kind.calls) != kind.unsolvable {
			t.Errorf("trial %d, which is %s, has the wrong verdict", trial, kind.name)
		}
	}
}

// Each set of the catalog is asked to reach just beyond its extent along w, and just within it. Each
// penalty has to hold against a linear term just beyond its slope along w, and just within it.
func TestEveryProxAtTheEdgeOfASolution(t *testing.T) {
	w := []float64{3, 0, 0, 4}
	sets := map[string]float64{
		"box(-1,2)": 14, "box(-inf,-1)": -7, "l1ball(2)": 8, "l2ball(2)": 10, "simplex": 4, "cappedsimplex(0.6)": 3.6,
		"halfspace(6,0,0,8,2)": 1, "hyperplane(-3,0,0,-4,2)": -2, "spectralball(2,2,2)": 14,
	}
	penalties := map[string]float64{"l1(2)": 0.5, "elasticnet(2,0)": 0.5, "l2(2)": 0.4, "groupl1(2,2)": 0.5, "nuclear(2,2,2)": 0.5, "none": 0, "nonneg": 0, "logbarrier(1)": 0}
	for _, excess := range []float64{0.05, -0.05} {
		problems := map[string]models.Affine{}
		for spec, extent := range sets {
			c := models.Affine{Offset: []float64{0.1, 0.2, -0.3, 0.1, -extent - excess}, Blocks: []models.Block{{Size: 4, Prox: must(prox.Parse(spec))}, {Size: 1, Prox: prox.NonNegative()}}}
			for _, weight := range w {
				c.Matrix = append(c.Matrix, []float64{0, 0, 0, 0, -weight})
			}
			c.Matrix = append(c.Matrix, append(slices.Clone(w), 0))
			for i := range w {
				c.Matrix[i][i] = 1
			}
			problems[spec] = c
		}
		for spec, slope := range penalties {
			if spec != "none" || excess > 0 {
				problems[spec] = models.Affine{Matrix: slices.Repeat([][]float64{make([]float64, 4)}, 4), Offset: scaled(-slope-excess, w), Blocks: []models.Block{{Size: 4, Prox: must(prox.Parse(spec))}}}
			}
		}
		for spec, c := range problems {
			if accused(t, c, optim.EG(), 4000) != (excess > 0) {
				t.Errorf("%s has the wrong verdict, at %v beyond its edge", spec, excess)
			}
		}
	}
}

type ownProx struct{ prox.Operator }

func TestNoVerdictWithoutAProof(t *testing.T) {
	for _, op := range []prox.Operator{ownProx{prox.None()}, prox.SquaredL2(1e-30), prox.Box(0, 1e30), prox.L2Ball(1e30)} {
		if accused(t, models.Affine{Matrix: [][]float64{{0}}, Offset: []float64{-1}, Blocks: []models.Block{{Size: 1, Prox: op}}}, optim.EG(), 1000) {
			t.Errorf("%v is accused", op)
		}
	}
}

func TestDustInAConstantIsForgiven(t *testing.T) {
	c := models.Affine{ // min x²/2 − x, with 0·x ≤ −1e-17
		Matrix: [][]float64{{1, 0}, {0, 0}}, Offset: []float64{-1, -1e-17}, Blocks: []models.Block{{Size: 1}, {Size: 1, Prox: prox.NonNegative()}},
	}
	if accused(t, c, optim.EG(), 1000) {
		t.Error("it is accused")
	}
}

// A step that grows without end takes the drift to overflow within the first epoch.
func TestADriftThatOverflows(t *testing.T) {
	growing := optim.WithSchedule(func(iteration int) float64 { return math.Pow(4, float64(max(iteration-40, 0))) })
	for _, dtype := range dtypes {
		c := models.Affine{Matrix: [][]float64{{1, -1}, {-1, 1}}, Offset: []float64{-1, -2}, Dtype: dtype}
		r, err := train.Run(t.Context(), must(c.Game()), optim.EG(growing), train.Options{Steps: 400})
		if r.Status != train.NoSolution || errors.Is(err, optim.ErrDiverged) || r.Last.Epoch > 0 {
			t.Errorf("%v: %s at epoch %d: %v", dtype, r.Status, r.Last.Epoch, err)
		}
	}
}

func TestAHugeIterateIsAProof(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 40 {
		p, dtype := randomProgram(rng, 30), dtypes[trial%2]
		ray := sparse(rng, len(p.c))
		annihilate(p.a, ray)
		annihilate(p.root, ray)
		p.c = scaled(-1, ray)
		units := randomUnits(rng, len(p.c)+len(p.b), 5)
		c := inUnits(p.affine(), units, 1)
		c.Dtype = dtype
		z := slices.Concat(p.x, p.y)
		floats.AddScaled(z[:len(ray)], math.Pow(10, 8+22*rng.Float64()), ray)
		floats.Div(z, units)
		if game := at(c, z); !game.Unsolvable(expr.Read(game.Players[0].Params[0], game.Players[1].Params[0])) {
			t.Errorf("trial %d is no proof", trial)
		}
	}
}
