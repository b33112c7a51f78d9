package compare_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newSweep(t *testing.T) compare.Sweep {
	return compare.Sweep{
		Entries: []compare.Entry{
			{Method: optim.ARG(optim.WithAdaptiveRestart()), Steps: []float64{0.1, 50}, Name: "=<b>arg"},
			{Method: optim.EG(), Steps: []float64{0.05, 0.2}},
		},
		Game:  func(seed uint64) (*models.Game, error) { return models.RandomL1Game(3, seed).Game() },
		Calls: 3000, Tolerance: 1e-3, Seeds: 2, Dir: t.TempDir(),
	}
}

func read(dir, name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }

func untimed(dir string) string {
	rows := must(csv.NewReader(strings.NewReader(read(dir, "results.csv"))).ReadAll())
	seconds := slices.Index(rows[0], "seconds")
	for _, row := range rows {
		row[seconds] = ""
	}
	return fmt.Sprintln(rows)
}

func TestSweep(t *testing.T) {
	whole, shared := newSweep(t), newSweep(t)
	whole.Jobs = 1
	results := must(compare.Run(t.Context(), whole))

	var got []string
	for _, o := range results.Outcomes {
		got = append(got, fmt.Sprint(o.Step, " ", o.Seed, " ", o.Chosen, " ", o.Status == train.Diverged))
		if o.Numbers["calls"] > 3000 {
			t.Errorf("%s is over the budget", o.Dir)
		}
	}
	want := []string{"0.1 0 true false", "0.1 1 true false", "50 0 false true", "50 1 false true", "0.05 0 false false", "0.05 1 false false", "0.2 0 true false", "0.2 1 true false"}
	if !slices.Equal(got, want) {
		t.Errorf("step, seed, chosen and diverged are\n%q, want\n%q", got, want)
	}
	if page := read(whole.Dir, "report.html"); strings.Contains(page, "<b>") || !strings.Contains(page, "=&lt;b&gt;arg") || strings.Contains(page, "http:") || !strings.Contains(read(whole.Dir, "results.csv"), "\n'=<b>arg,") {
		t.Error("a name was not kept as text, or the page needs the network")
	}
	for _, name := range []string{"residual_calls", "residual_seconds", "sensitivity"} {
		if !strings.HasPrefix(read(whole.Dir, name+".png"), "\x89PNG") || !strings.Contains(read(whole.Dir, name+".svg"), "<svg") {
			t.Errorf("%s is no picture", name)
		}
	}

	// One shard of three is done, and another stopped in the middle of a run.
	shared.Jobs, shared.Shards = 3, 3
	must(compare.Run(t.Context(), shared))
	first := read(filepath.Join(shared.Dir, results.Outcomes[0].Dir), "summary.json")
	ctx, cancel := context.WithCancel(t.Context())
	stopped := newSweep(t)
	stopped.Dir, stopped.Shard, stopped.Shards = shared.Dir, 1, 3
	stopped.Entries[0].Options = func(compare.Trial) train.Options { return train.Options{OnEpoch: func(train.Epoch) { cancel() }} }
	if _, err := compare.Run(ctx, stopped); !errors.Is(err, context.Canceled) {
		t.Errorf("the stopped shard gave %v", err)
	}
	shared.Shards = 1 // all the rest, with no second report
	must(compare.Run(t.Context(), shared))
	if read(filepath.Join(shared.Dir, results.Outcomes[0].Dir), "summary.json") != first {
		t.Error("a run was done again")
	}
	seconds := regexp.MustCompile(`"seconds".*`)
	for _, o := range results.Outcomes {
		summaryIn := func(dir string) string {
			return seconds.ReplaceAllString(read(filepath.Join(dir, o.Dir), "summary.json"), "")
		}
		if got, want := summaryIn(shared.Dir), summaryIn(whole.Dir); got != want {
			t.Errorf("shards and jobs changed %s:\n%s%s", o.Dir, got, want)
		}
	}

	shared.Entries[1].Options = func(compare.Trial) train.Options { return train.Options{ColdStart: true} }
	if _, err := compare.Run(t.Context(), shared); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), "its cold start") {
		t.Errorf("another start gave %v", err)
	}
	shared.Entries[1].Options = nil
	shared.Entries[1].Method = optim.EG(optim.WithRho(-0.1))
	if _, err := compare.Run(t.Context(), shared); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), "other settings") {
		t.Errorf("other settings gave %v", err)
	}
}

func TestStepIsChosenOnOtherSeeds(t *testing.T) {
	s := compare.Sweep{Entries: []compare.Entry{{Method: optim.EG(), Steps: []float64{0.1, 0.5}}}, Calls: 20, Seeds: 1, TuningSeeds: 1, Dir: t.TempDir()}
	s.Game = func(seed uint64) (*models.Game, error) {
		game := must(models.TestProblem{Name: "comonotone"}.Game())
		game.Draw = func(*rand.Rand, float64) error { return nil }
		distance := game.Scores
		game.Scores = func() ([]models.Score, error) { // the reported seed favours the long step, the other the short one
			return []models.Score{{Name: "cost", Value: must(distance())[0].Value * (1 - 2*float64(seed))}}, nil
		}
		game.Badness = func(scores []models.Score) float64 { return scores[0].Value }
		return game, nil
	}
	if table := must(compare.Run(t.Context(), s)).Table; len(table) != 2 || table[1][1] != "0.1" || strings.HasPrefix(table[1][7], "-") {
		t.Errorf("got %q", table)
	}
	if page := read(s.Dir, "report.html"); !strings.Contains(page, "the result on one seed.") || !strings.Contains(page, "on 1 other seed.") {
		t.Error("the report does not speak of one seed as one")
	}
}

func TestBoundsInTheTableCoverEverySeed(t *testing.T) {
	s := compare.Sweep{Entries: []compare.Entry{{Method: optim.ARG(optim.WithRestartEvery(50)), Steps: []float64{0.05}}}, Calls: extent.Of(300, 1000), Dir: t.TempDir()}
	s.Game = func(seed uint64) (*models.Game, error) {
		game := must(models.GaussianGAN{Batch: 16, Seed: seed}.Game())
		game.Scores, game.Badness, game.Answer = nil, nil, nil // their pictures take longer than the runs
		return game, nil
	}
	results := must(compare.Run(t.Context(), s))
	cell := results.Table[1][6]
	largest := must(strconv.ParseFloat(strings.Trim(cell[strings.LastIndex(cell, "<")+1:], " ]"), 64))
	for _, o := range results.Outcomes {
		if high := o.Numbers["residual_high"]; high > largest {
			t.Errorf("%q leaves out seed %d, at %v", cell, o.Seed, high)
		}
	}
}

func TestBadSweepsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*compare.Sweep){
		"the same number":     func(s *compare.Sweep) { s.Entries[0].Steps = nil },
		"entered twice":       func(s *compare.Sweep) { s.Entries[0].Name = "eg" },
		"must be positive":    func(s *compare.Sweep) { s.Entries[0].Steps[0] = -1 },
		"no shard 2 of 2":     func(s *compare.Sweep) { s.Shard, s.Shards = 2, 2 },
		"a method and a":      func(s *compare.Sweep) { s.Game = nil },
		"takes no restart":    func(s *compare.Sweep) { s.Entries[1].Method = optim.GDA(optim.WithAdaptiveRestart()) },
		"holds no comparison": func(s *compare.Sweep) { _ = os.WriteFile(filepath.Join(s.Dir, "notes.txt"), nil, 0o666) },
	} {
		s := newSweep(t)
		spoil(&s)
		if _, err := compare.Run(t.Context(), s); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleRun() {
	dir, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	results, err := compare.Run(context.Background(), compare.Sweep{
		Entries: []compare.Entry{{Method: optim.RG(), Steps: []float64{0.2, 0.4}}, {Method: optim.EG(), Steps: []float64{0.4, 0.7}}},
		Game:    func(uint64) (*models.Game, error) { return models.TestProblem{Name: "malitsky"}.Game() },
		Seeds:   1, Every: 1, Tolerance: 1e-3, Dir: dir,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range results.Table {
		fmt.Println(row[:5])
	}
	// Output:
	// [opt eta status steps calls]
	// [rg 0.4 1 converged 96 96]
	// [eg 0.7 1 converged 73 146]
}
