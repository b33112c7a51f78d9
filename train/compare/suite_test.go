package compare_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

// errorOf returns how far a run's answer is from the known one, or else its value from that of a far more accurate run.
func errorOf(t *testing.T, p compare.Problem, o compare.Outcome) float64 {
	for _, score := range []string{"distance", "gap"} {
		if x, ok := o.Numbers[score]; ok {
			return x
		}
	}
	if x, ok := o.Numbers["mean_error"]; ok {
		return x + o.Numbers["covariance_error"]
	}
	exact := must(train.Run(t.Context(), must(p.Game(o.Seed)), optim.RG().ForExactGradients(), train.Options{Calls: 200_000, Tolerance: 1e-10, Finish: true}))
	if exact.Status != train.Converged {
		t.Fatalf("%s has no reference on seed %d", p.Name, o.Seed)
	}
	value := exact.Last.Scores[0]
	return math.Abs(o.Numbers[value.Name] - value.Value)
}

func TestConvergedRunsOfTheSuitesAreAtTheAnswer(t *testing.T) {
	problems := append(compare.Monotone(), compare.Nonmonotone()...)
	entries := []compare.Entry{{Method: optim.ARG().ForExactGradients()}, {Method: optim.EG().ForExactGradients()}}[:extent.Of(1, 2)]
	results := must(compare.Run(t.Context(), compare.Sweep{Entries: entries, Problems: problems, Seed: 1, Seeds: 2, Dir: t.TempDir()}))
	for _, p := range problems {
		allowed := 1e-4
		if p.Name == "ouyang-xu" { // its solution has a length of 200
			allowed = 1e-3
		}
		residuals := map[float64]bool{}
		for _, o := range results.Outcomes {
			if o.Problem != p.Name {
				continue
			}
			residuals[o.Numbers["residual"]] = true
			if off := errorOf(t, p, o); o.Status != train.Converged || o.Numbers["steps"] < 10 || !(off <= allowed) {
				t.Errorf("%s: %s after %v steps, with an error of %g", o.Dir, o.Status, o.Numbers["steps"], off)
			}
		}
		if want := len(entries) * map[bool]int{true: 1, false: 2}[p.Seedless]; len(residuals) != want {
			t.Errorf("%s had %d different runs, want %d", p.Name, len(residuals), want)
		}
	}
}

func problemNamed(name string) compare.Problem {
	all := append(compare.Monotone(), compare.Nonmonotone()...)
	return all[slices.IndexFunc(all, func(p compare.Problem) bool { return p.Name == name })]
}

func TestToleranceMeansTheSameInAnyUnits(t *testing.T) {
	results := must(compare.Run(t.Context(), compare.Sweep{
		Entries:  []compare.Entry{{Method: optim.OG().ForExactGradients()}},
		Problems: []compare.Problem{problemNamed("lagrangian-qp"), problemNamed("lagrangian-balls")}, Tolerance: 1e-2, Seeds: extent.Of(3, 8), Dir: t.TempDir(),
	}))
	for _, o := range results.Outcomes {
		if distance := o.Numbers["distance"]; o.Status != train.Converged || distance < 1e-4 || distance > 0.2 {
			t.Errorf("%s: %s at a distance of %g", o.Dir, o.Status, distance)
		}
	}
}

func TestAFadedFieldIsNoSolution(t *testing.T) {
	game := must(problemNamed("dirac-gan").Game(0))
	for _, p := range game.Players {
		if err := gorgonia.Let(p.Params[0], 10.0); err != nil {
			t.Fatal(err)
		}
	}
	result := must(train.Run(t.Context(), game, optim.EG(), train.Options{Calls: 10, Tolerance: game.Tolerance}))
	if result.Last.Residual.Tangent > game.Tolerance || result.Status == train.Converged {
		t.Errorf("%s at %v, with the residual %g", result.Status, values.Floats(game.Players[0].Params[0].Value()), result.Last.Residual.Tangent)
	}
}

func newSuite(t *testing.T) compare.Sweep {
	return compare.Sweep{
		Entries:  []compare.Entry{{Method: optim.OG().ForExactGradients()}, {Method: optim.EGPlus().ForExactGradients()}, {Method: optim.GDA()}},
		Problems: []compare.Problem{problemNamed("huber"), problemNamed("comonotone")}, Calls: 1000, Dir: t.TempDir(),
	}
}

func TestSuite(t *testing.T) {
	whole, shared := newSuite(t), newSuite(t)
	results := must(compare.Run(t.Context(), whole))
	table := results.Table
	if got := fmt.Sprint(table[1][2], " ", table[2][3], " ", table[3]); got != "n/a diverged [solved 2/2 1/2 1/2]" || len(results.Outcomes) != 2*3+3 {
		t.Errorf("got %d runs and %q", len(results.Outcomes), table)
	}
	if page := read(whole.Dir, "report.html"); !strings.Contains(page, "cannot take a prox") || !strings.Contains(page, "data:image/png") || !strings.Contains(read(whole.Dir, "profile.svg"), "<svg") {
		t.Error("the report lacks the reason for n/a, or the profile")
	}

	shared.Shard, shared.Shards = 1, 2
	must(compare.Run(t.Context(), shared))
	shared.Shard, shared.Shards = 0, 0
	if must(compare.Run(t.Context(), shared)); untimed(shared.Dir) != untimed(whole.Dir) {
		t.Errorf("shards changed the results:\n%s%s", untimed(shared.Dir), untimed(whole.Dir))
	}
	shared.Problems[1] = problemNamed("dirac-gan")
	if _, err := compare.Run(t.Context(), shared); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), `its problems has "comonotone`) {
		t.Errorf("other problems gave %v", err)
	}
}

func TestBadSuitesAreRefused(t *testing.T) {
	withGame := func(game *models.Game) func(*compare.Sweep) {
		return func(s *compare.Sweep) { s.Problems[1].Game = func(uint64) (*models.Game, error) { return game, nil } }
	}
	for want, spoil := range map[string]func(*compare.Sweep){
		"not both":                            func(s *compare.Sweep) { s.Game = s.Problems[0].Game },
		"a name and a game":                   func(s *compare.Sweep) { s.Problems[0].Name = "" },
		"two problems are named":              func(s *compare.Sweep) { s.Problems[1] = s.Problems[0] },
		"need the same one":                   func(s *compare.Sweep) { s.Entries[0].Tolerance = 1 },
		"best step":                           func(s *compare.Sweep) { s.EveryStep = true },
		"tolerance must be":                   func(s *compare.Sweep) { s.Tolerance = -1 },
		"takes no restart":                    func(s *compare.Sweep) { s.Entries[2].Method = optim.GDA(optim.WithAdaptiveRestart()) },
		"comonotone: the game is nil":         withGame(nil),
		"comonotone: the game has no players": withGame(&models.Game{Tolerance: 1}),
		"neither the game nor the sweep":      withGame(must(models.TestProblem{Name: "polar"}.Game())),
	} {
		s := newSuite(t)
		spoil(&s)
		if _, err := compare.Run(t.Context(), s); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestARefusalOnALaterSeedDoesNotStopASuite(t *testing.T) {
	noisyFromSeed2 := compare.Problem{Name: "noisy", Game: func(seed uint64) (*models.Game, error) {
		g := gorgonia.NewGraph()
		x := gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName("x"), gorgonia.WithValue(1.0))
		target := gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName("target"), gorgonia.WithValue(0.0))
		return &models.Game{
			Players: []models.Player{{Params: gorgonia.Nodes{x}, Loss: must(gorgonia.Square(must(gorgonia.Sub(x, target))))}}, Tolerance: 0.5,
			Draw: func(rng *rand.Rand, _ float64) error { return gorgonia.Let(target, float64(seed/2)*rng.NormFloat64()) },
		}, nil
	}}
	results, err := compare.Run(t.Context(), compare.Sweep{
		Entries:  []compare.Entry{{Method: optim.OG().ForExactGradients()}},
		Problems: []compare.Problem{problemNamed("comonotone"), noisyFromSeed2}, Calls: 200, Dir: t.TempDir(),
	})
	if err != nil || results.Table[2][1] != "n/a" {
		t.Errorf("got %q and %v", results.Table, err)
	}
}
