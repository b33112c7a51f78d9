// Package compare benchmarks several methods under the same conditions, on one game or
// on a suite of problems, and writes a table, figures and a report.
//
// Begin with [Run]. Its [Sweep] needs an [Entry] for each method, a folder, and either
// a Game or a suite of Problems such as [Monotone]:
//
//	results, err := compare.Run(ctx, compare.Sweep{
//		Entries:  []compare.Entry{{Method: optim.ARG().ForExactGradients()}, {Method: optim.EG().ForExactGradients()}},
//		Problems: compare.Monotone(),
//		Dir:      "sweeps/monotone",
//	})
//
// Every method gets the same budget of calls (gradient evaluations), the same seeds,
// measurements after the same numbers of calls, and as many step sizes to try. On
// minibatches, its step size is chosen on other seeds than those reported. A run that
// diverges, or proves that there is no solution, is a result like any other.
//
// Each run has a folder, so a sweep can be shared among machines, stopped, and resumed
// later. docs/comparing.md explains the results.
package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/refusal"
)

// Sweep describes a comparison. Entries, Dir, and a Game or Problems are required.
type Sweep struct {
	Entries []Entry
	// Game builds a new game for a seed, the same each time. It is never called
	// twice at once, but the games that it returns run side by side. It must not
	// itself call train.Run or Run, which would wait for it to return.
	Game func(seed uint64) (*models.Game, error)
	// Problems, in place of any Game, make the sweep a suite, such as Monotone returns. Its table and its
	// performance profile compare calls to the tolerance. An entry that cannot run on a problem has not solved it.
	Problems []Problem

	Calls int // the budget of each run; default 10,000, or 60,000 in a suite
	Every int // calls between measurements; default 100, or in a suite 2 with a Stretch of 50
	// Passes is the budget, in place of Calls, if every game is a finite sum. The default is then 200, with a measurement
	// after each pass. Calls and Every count calls on the first entry's batch, and all entries get as many passes as those come to.
	Passes float64
	// Stretch, if positive, adds Every to that interval after every so many measurements.
	Stretch int
	// Tolerance is the residual at which a run stops, and 0 means never. In a suite it
	// replaces each game's own Tolerance, and 0 keeps those.
	Tolerance float64

	Seed        uint64 // the first
	Seeds       int    // to report; default 3
	TuningSeeds int    // after those, to choose the step on minibatches; default 2
	// Grid is the number of steps that an entry without Steps tries: multiples of
	// its method's own, a factor of 2 apart. The default is 3, or 1 in a suite.
	Grid int
	// EveryStep shows each step in the table and the figures, not only each entry's best. A suite refuses it.
	EveryStep bool

	Dir  string // new, empty, or holding part of this same sweep
	Jobs int    // runs at once; default GOMAXPROCS. Results do not depend on it
	// If Shards is above 0, only every Shards'th run is done, from number Shard, and there is no report.
	Shard, Shards int

	Logger   logrus.FieldLogger // gets a line a run
	Progress io.Writer          // shows a progress bar, if it is a terminal
	// Config is kept as config.yaml and must match when a sweep is completed. The
	// report shows it, with Command, which should repeat the sweep.
	Config, Command string
	// CheckConfig, if set, decides in place of the text whether the Config that Dir began with matches.
	CheckConfig func(stored string) error
	// Title names the model and the data in the report.
	Title string
}

// Problem is one game of a suite.
type Problem struct {
	Name string
	// Game is as for a Sweep. The game needs a Tolerance unless the sweep has one.
	// If it has a Solved function, that decides, and should follow its Tolerance.
	Game func(seed uint64) (*models.Game, error)
	// Seedless says that every seed gives the same run, so that only the first is done.
	Seedless bool
}

// Entry is one contender.
type Entry struct {
	Method optim.Method
	Name   string    // default: the method's
	Steps  []float64 // to try, in place of the Grid

	// Game and Tolerance, if set, replace the sweep's. All games must have the same scores.
	Game      func(seed uint64) (*models.Game, error)
	Tolerance float64
	// Options, if set, gives a run's other options. The sweep sets the budget, the
	// epochs, the tolerance, the seed, the folder and whether that is lean.
	Options func(Trial) train.Options
}

// Trial is one run of an entry.
type Trial struct {
	Problem  string // empty outside a suite
	Entry    string
	Step     float64 // one of the entry's Steps, or 0
	Multiple float64 // of the method's own step on the Grid, or 1
	Seed     uint64
	Tuning   bool   // the seed serves only to choose the step
	Dir      string // within the sweep's
	// Calls is its budget, and EpochSteps the number of iterations that come to the sweep's interval. They are set when the trial runs.
	Calls, EpochSteps int

	problem, entry, candidate int
	sampled                   bool // its game's residual has an interval
}

// Outcome is how a trial ended.
type Outcome struct {
	Trial
	Status  train.Status
	Chosen  bool               // its step is its entry's best on its problem
	Numbers map[string]float64 // the single numbers of its summary.json

	cells map[string]string // all its single values
	keys  []string          // in the summary's order
}

// Results is what a sweep found.
type Results struct {
	Outcomes []Outcome
	// Table has a heading and a row for each entry, with medians and ranges over the reported seeds.
	// A suite's has a column for each entry and a row for each problem, with the median calls to the tolerance,
	// and ends with the number of problems solved and the shifted geometric mean of the calls.
	Table [][]string
}

// Run does the runs that Dir still lacks, and then writes results.csv, the
// figures and report.html. A shard returns empty results. An error that matches
// train.ErrInvalid means that the sweep or its folder was refused, as it is if a
// short probe shows that a game or a method has changed since the folder was made,
// or if one of its runs has been resumed with another budget or tolerance.
//
// The runs' folders are lean, as train.Options describes. Outside a suite, each
// entry's run at its best step on the first seed has all its files.
func Run(ctx context.Context, sweep Sweep) (Results, error) {
	s := &sweeper{Sweep: sweep, asked: budget{calls: sweep.Calls, every: sweep.Every, stretch: sweep.Stretch}}
	for _, prepare := range []func() error{s.fillDefaults, s.inspect, s.probeSubjects, s.claimFolder} {
		if err := prepare(); err != nil {
			return Results{}, refusal.Of(err)
		}
	}
	trials := s.trials()
	if err := s.runAll(ctx, trials); err != nil || s.Shards > 0 {
		return Results{}, err
	}
	var outcomes []Outcome
	for _, c := range s.contests {
		if err := c.collect(); err != nil {
			return Results{}, err
		}
		outcomes = append(outcomes, c.outcomes...)
	}
	if err := files.Write(s.Dir, "results.csv", resultsCSV(outcomes)); err != nil {
		return Results{}, err
	}
	report := s.contests[0].report
	if s.isSuite() {
		report = s.reportSuite
	}
	table, err := report(ctx)
	return Results{outcomes, table}, err
}

// sweeper is a sweep with its defaults, and a contest for each problem.
type sweeper struct {
	Sweep
	asked    budget // before the defaults, which finite sums do not take
	contests []*contest
	ownGame  []bool // for each entry
	subjects []subject
}

func (s *Sweep) isSuite() bool { return len(s.Problems) > 0 }

// mostTrials is the size of the largest sweep.
const mostTrials = 1e6

func (s *sweeper) fillDefaults() error {
	if s.isSuite() {
		s.fillSuiteDefaults()
		if err := s.checkSuite(); err != nil {
			return err
		}
	}
	s.Calls, s.Every, s.Seeds = cmp.Or(s.Calls, 10_000), cmp.Or(s.Every, 100), cmp.Or(s.Seeds, 3)
	s.TuningSeeds, s.Grid, s.Jobs = cmp.Or(s.TuningSeeds, 2), cmp.Or(s.Grid, 3), cmp.Or(s.Jobs, runtime.GOMAXPROCS(0))
	if s.Logger == nil {
		s.Logger = &logrus.Logger{Out: io.Discard, Level: logrus.PanicLevel}
	}
	switch {
	case len(s.Entries) == 0 || s.Dir == "":
		return errors.New("a sweep needs entries and a folder")
	case min(s.Calls, s.Every, s.Seeds, s.TuningSeeds, s.Grid, s.Jobs) < 1:
		return errors.New("a sweep's calls, interval, seeds, grid and jobs must be positive")
	case !(s.Passes >= 0 && s.Passes <= mostPasses):
		return fmt.Errorf("a sweep's passes must be from 0 to %g, not %v", mostPasses, s.Passes)
	case s.Passes > 0 && s.asked.calls != 0:
		return errors.New("give a sweep a budget of calls or of passes, not both")
	case s.Stretch < 0:
		return fmt.Errorf("a sweep's stretch must not be negative, as %d is", s.Stretch)
	case s.Shard < 0 || s.Shards < 0 || s.Shard >= max(s.Shards, 1):
		return fmt.Errorf("there is no shard %d of %d; they count from 0", s.Shard, s.Shards)
	}
	return s.fillEntries()
}

// fillEntries gives a copy of the entries the sweep's defaults, and checks them.
func (s *sweeper) fillEntries() error {
	s.Entries = slices.Clone(s.Entries)
	for i := range s.Entries {
		e := &s.Entries[i]
		e.Name, e.Tolerance = cmp.Or(e.Name, e.Method.Traits().Name), cmp.Or(e.Tolerance, s.Tolerance)
		s.ownGame = append(s.ownGame, e.Game != nil)
		if e.Game == nil {
			e.Game = s.Game
		}
		switch first := s.Entries[0]; {
		case e.Game == nil && !s.isSuite() || e.Method.Traits().Name == "":
			return fmt.Errorf("entry %d needs a method and a game", i+1)
		case slices.ContainsFunc(s.Entries[:i], func(other Entry) bool { return other.Name == e.Name }):
			return fmt.Errorf("%s is entered twice", e.Name)
		case s.candidates(*e) != s.candidates(first) && !s.EveryStep:
			return fmt.Errorf("%s would try %s and %s %d; for a fair comparison, give every method the same number", e.Name, counted(s.candidates(*e), "step size"), first.Name, s.candidates(first))
		case s.trialsIfAllLike(*e) > mostTrials:
			return errors.New("a sweep may have at most a million runs")
		}
	}
	return nil
}

func (s *Sweep) candidates(e Entry) int { return cmp.Or(len(e.Steps), s.Grid) }

// trialsIfAllLike bounds the runs of a sweep whose entries all try as many steps as one. A float cannot overflow.
func (s *Sweep) trialsIfAllLike(e Entry) float64 {
	problems, seeds := float64(max(len(s.Problems), 1)), float64(s.Seeds)+float64(s.TuningSeeds)
	return problems * float64(len(s.Entries)) * float64(s.candidates(e)) * seeds
}
