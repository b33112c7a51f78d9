package compare_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

// A script is what a user may edit between two sweeps.
type script struct {
	target, start, penalty, noise, score, rule, lateRule float64
	decayFrom                                            int
	scoreNames                                           []string
}

func (c script) game(uint64) (*models.Game, error) {
	g := G.NewGraph()
	x, data := G.NewScalar(g, G.Float64, G.WithName("x"), G.WithValue(c.start)), G.NewScalar(g, G.Float64, G.WithName("data"), G.WithValue(0.0))
	return &models.Game{
		Players:   []models.Player{{Params: G.Nodes{x}, Loss: must(G.Square(must(G.Sub(x, data)))), Proxes: []models.Prox{{Op: prox.L1(c.penalty)}}}},
		Draw:      func(rng *rand.Rand, _ float64) error { return G.Let(data, c.target+c.noise*rng.NormFloat64()) },
		Tolerance: 1e-6,
		Scores: func() ([]models.Score, error) {
			scores := []models.Score{{Name: "clock", Value: float64(time.Now().Nanosecond())}}
			for _, name := range c.scoreNames {
				scores = append(scores, models.Score{Name: name, Value: c.score * x.Value().Data().(float64)})
			}
			return scores, nil
		},
	}, nil
}

func (c script) sweep(dir string, suite bool) compare.Sweep {
	mine := optim.Define(optim.Rule{Name: "mine", Build: func(w *optim.Workspace) func() {
		turns := w.NewNumber()
		return func() {
			*turns++
			factor := c.rule
			if *turns > 150 {
				factor = c.lateRule
			}
			w.Forward(optim.Point, optim.Point, factor, optim.Field)
			w.Resolve(optim.Point, 1)
			w.Copy(optim.Query, optim.Point)
		}
	}}, optim.WithStep(0.1))
	scheduled := optim.OG(optim.WithStep(0.1), optim.WithSchedule(optim.LinearDecay(c.decayFrom, 300)))
	s := compare.Sweep{Entries: []compare.Entry{{Method: mine}, {Method: scheduled}}, Dir: dir, Seeds: 1, Grid: 1, Calls: 300, Every: 100, Shards: 1}
	if suite {
		s.Problems = []compare.Problem{{Name: "p", Game: c.game}}
	} else {
		s.Game = c.game
	}
	return s
}

func firstScript() script { return script{3, 1, 0.01, 0.1, 1, 1, 1, 280, []string{"s"}} }

func TestAnEditIsRefused(t *testing.T) {
	for _, suite := range []bool{false, true} {
		dir := t.TempDir()
		for range 2 {
			must(compare.Run(t.Context(), firstScript().sweep(dir, suite)))
		}
		for name, edit := range map[string]func(*script){
			"data": func(c *script) { c.target = 3.001 }, "start": func(c *script) { c.start = 2 }, "prox": func(c *script) { c.penalty = 0.011 },
			"draws": func(c *script) { c.noise = 0.11 }, "score": func(c *script) { c.score = 1.01 }, "rule": func(c *script) { c.rule = 1.01 },
			"late rule": func(c *script) { c.lateRule = 0.9 }, "schedule": func(c *script) { c.decayFrom = 290 },
		} {
			if ofMethod := strings.HasSuffix(name, "rule") || name == "schedule"; ofMethod && suite && !extent.Long() { // a suite probes methods in the same way
				continue
			}
			edited := firstScript()
			edit(&edited)
			if _, err := compare.Run(t.Context(), edited.sweep(dir, suite)); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), "has changed") {
				t.Errorf("suite %t, %s: %v", suite, name, err)
			}
		}
	}
}

func TestAnotherModelIsRefused(t *testing.T) {
	table, rng := &datasets.Table{Columns: []string{"x", "y"}, Rows: 30}, rand.New(rand.NewPCG(1, 1))
	for range 2 * table.Rows {
		table.Values = append(table.Values, rng.NormFloat64())
	}
	dir := t.TempDir()
	for i, model := range []models.Regression{
		{Loss: "quantile", Tau: 0.3}, {Loss: "quantile", Tau: 0.3}, {Loss: "quantile", Tau: 0.31}, {Loss: "huber"}, {Loss: "quantile", Tau: 0.3, L1: 1e-3},
	} {
		model.Data, model.Target = table, "y"
		s := compare.Sweep{Entries: []compare.Entry{{Method: optim.OG()}}, Game: func(uint64) (*models.Game, error) { return model.Game() }, Dir: dir, Seeds: 1, Grid: 1, Calls: 200, Shards: 1}
		if _, err := compare.Run(t.Context(), s); (i < 2) != (err == nil) || err != nil && !strings.Contains(err.Error(), "has changed") {
			t.Errorf("model %d: %v", i, err)
		}
	}
}

func TestScoreNamesInASweep(t *testing.T) {
	run := func(names ...string) (dir string, err error) {
		c := firstScript()
		c.scoreNames = names
		s := c.sweep(t.TempDir(), false)
		s.Entries, s.Shards = s.Entries[1:], 0
		_, err = compare.Run(t.Context(), s)
		return s.Dir, err
	}
	results := read(must(run("seed", "folder", "message", "point_x")), "results.csv")
	if want := ",game_seed,game_folder,message,point_x,"; !strings.Contains(results, want) {
		t.Errorf("results.csv lacks the columns %s:\n%s", want, results)
	}
	for _, name := range []string{"status", "eta"} {
		if _, err := run(name); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
