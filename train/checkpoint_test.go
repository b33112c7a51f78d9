package train

import (
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// countdown is a context that ends after so many looks, which the loop takes once a call.
type countdown struct {
	context.Context
	looks int
	atEnd func()
}

func (c *countdown) Err() error {
	if c.looks--; c.looks >= 0 {
		return nil
	}
	c.atEnd()
	return context.Canceled
}

// outcome is everything of a run's folder that must not depend on where it was stopped.
func outcome(dir string) string {
	rows := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(filepath.Join(dir, "metrics.csv")))))).ReadAll())
	seconds := slices.Index(rows[0], "seconds")
	for _, row := range rows {
		row[seconds] = ""
	}
	c := must(readCheckpoint(dir))
	return fmt.Sprintf("%v %x %x %x", rows, c.solver, c.model, c.Layers)
}

// runBriefly is Run without the report, which takes far longer than these runs do.
func runBriefly(ctx context.Context, game *models.Game, method optim.Method, o Options) error {
	t := must(newTrainer(game, method, o))
	err := t.open()
	if err == nil {
		if err = t.loop(ctx); errors.Is(err, optim.ErrDiverged) { // as gda does, at the end
			err = nil
		}
		must(t.saveNow())
	}
	return errors.Join(err, t.close())
}

func TestResumedRunsEndBitForBit(t *testing.T) {
	sparse := models.RandomL1Game(6, 1)
	sparse.L1, sparse.Scale = 0.2, true
	rng := rand.New(rand.NewPCG(1, 1))
	for i, build := range []func() (*models.Game, error){
		models.GAN{Data: datasets.Outliers(40, 2, 1), Hidden: []int{4}, Batch: 8, Noise: 0.3, Loss: "wgan-gp"}.Game,
		layeredGAN,
		models.BilinearSum{Rows: 14, Dim: 2, Batch: 4}.Game,
		models.Regression{Data: datasets.Outliers(20, 2, 1), Loss: "cvar", L1: 0.1}.Game,
		sparse.Game, models.RandomMatrixGame(4, 1).Game, models.TestProblem{Name: "comonotone", Dtype: tensor.Float32}.Game,
		models.Affine{Matrix: [][]float64{{0, 1}, {-1, 0.1}}, Offset: []float64{1, 2}}.Game,
	} {
		for j, method := range optim.Methods() {
			if extent.Skips(4, i, j) {
				continue
			}
			game, traits := must(build()), method.Traits()
			if !traits.Prox && slices.ContainsFunc(game.Players, func(p models.Player) bool { return p.Proxes != nil }) {
				continue
			}
			if traits.Alternating && len(game.Players) != 2 {
				continue
			}
			if traits.Halpern {
				method = method.With(optim.WithHalpern())
			}
			method = method.With(optim.WithBalancing(), optim.WithExponentialAverage(0.5))
			if traits.Restarts {
				method = method.With(optim.WithAdaptiveRestart())
			}
			if traits.Adaptive && game.Draw == nil {
				method = method.With(optim.WithAdaptiveStep())
			} else if traits.Scaling {
				method = method.With(optim.WithRMSScaling(0.999))
			}
			whole := Options{Epochs: 6, Steps: 7, Decay: 0.5, SameBatch: true, MeasureBatches: 2, Resume: true, Dir: t.TempDir()}
			broken := whole
			broken.Dir = t.TempDir()
			err := runBriefly(t.Context(), game, method, whole)
			for stopped := err == nil; stopped; stopped = errors.Is(err, context.Canceled) {
				err = runBriefly(&countdown{t.Context(), 1 + rng.IntN(40), func() {}}, must(build()), method, broken)
			}
			if err != nil || outcome(broken.Dir) != outcome(whole.Dir) {
				t.Errorf("%v on %s: the runs differ (%v)", method, game.Players[0].Name, err)
			}
		}
	}
}

// layeredGAN has running statistics and dropout.
func layeredGAN() (*models.Game, error) {
	g, rng := gorgonia.NewGraph(), rand.New(rand.NewPCG(1, 1))
	network := func(name string, in, out int) models.Network {
		return must(nn.New(g, tensor.Float32, name, rng, nn.Dense{In: in, Out: 4}, nn.BatchNorm{Channels: 4}, nn.Dropout{Rate: 0.3}, nn.Dense{In: 4, Out: out})).Network()
	}
	return models.GAN{Data: datasets.Outliers(40, 2, 1), Generator: network("g", 2, 3), Discriminator: network("d", 3, 1), Batch: 8}.Game()
}

func smallGame() *models.Game { return must(models.RandomMatrixGame(4, 1).Game()) }

// FEG moves its point in the middle of an iteration, where the tolerance must not be tested.
func TestInterruptionDoesNotMoveTheEnd(t *testing.T) {
	game := func() *models.Game { return must(models.TestProblem{Name: "malitsky", Dim: 2}.Game()) }
	o := Options{Epochs: 9, Steps: 3, Tolerance: 1e-9, Resume: true, Dir: t.TempDir()} // the residual is 0 at every fourth iterate
	_ = runBriefly(&countdown{t.Context(), 7, func() {}}, game(), optim.FEG(), o)
	if r := must(Run(t.Context(), game(), optim.FEG(), o)); r.Last.Steps != 12 {
		t.Errorf("it ended after %d iterations, want 12", r.Last.Steps)
	}
}

func TestKilledRunGoesOnFromItsLastCheckpoint(t *testing.T) {
	o := Options{Epochs: 20, Steps: 3, Dir: t.TempDir(), CheckpointEvery: time.Nanosecond}
	whole, killed := o.Dir, t.TempDir()
	// The copy is the folder as a kill would leave it, with more metrics than the checkpoint knows of.
	ctx := &countdown{t.Context(), 40, func() {
		if err := os.CopyFS(killed, os.DirFS(whole)); err != nil {
			t.Fatal(err)
		}
	}}
	if r, err := Run(ctx, smallGame(), optim.ARG(), o); r.Status != Interrupted || r.Last.Steps != 40 || !errors.Is(err, context.Canceled) {
		t.Fatalf("%+v, %v", r, err)
	}
	metrics := must(os.ReadFile(filepath.Join(whole, "metrics.csv")))
	if err := os.WriteFile(filepath.Join(killed, "metrics.csv"), append(metrics, "14,4"...), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, o.Dir = range []string{whole, killed} {
		o.Resume, o.Epochs = true, 20
		must(Run(t.Context(), smallGame(), optim.ARG(), o))
		o.Epochs = 30
		must(Run(t.Context(), smallGame(), optim.ARG(), o))
	}
	o.Dir = t.TempDir()
	must(Run(t.Context(), smallGame(), optim.ARG(), o))
	if want := outcome(o.Dir); outcome(whole) != want || outcome(killed) != want {
		t.Error("a stopped and extended run differs from an unbroken one")
	}
}

func TestFoldersAreRefusedClearly(t *testing.T) {
	original := Options{Epochs: 2, Dir: t.TempDir()}
	original.OnEpoch = func(Epoch) {
		if _, err := Run(t.Context(), smallGame(), optim.ARG(), Options{Dir: original.Dir, Resume: true}); !strings.Contains(fmt.Sprint(err), "another process") {
			t.Errorf("a second run got %v", err)
		}
	}
	must(Run(t.Context(), smallGame(), optim.ARG(), original))
	edit := func(name string, change func([]byte) []byte) func(*Options, **models.Game, *optim.Method) {
		return func(o *Options, _ **models.Game, _ *optim.Method) {
			path := filepath.Join(o.Dir, name)
			_ = os.WriteFile(path, change(must(os.ReadFile(path))), 0o666)
		}
	}
	for want, spoil := range map[string]func(*Options, **models.Game, *optim.Method){
		"is not empty":         func(o *Options, _ **models.Game, _ *optim.Method) { o.Resume = false },
		"more than the budget": func(o *Options, _ **models.Game, _ *optim.Method) { o.Epochs = 1 },
		"seed 0":               func(o *Options, _ **models.Game, _ *optim.Method) { o.Seed = 1 },
		"no checkpoint":        func(o *Options, _ **models.Game, _ *optim.Method) { _ = os.Remove(filepath.Join(o.Dir, "checkpoint")) },
		"data has changed":     func(_ *Options, g **models.Game, _ *optim.Method) { *g = must(models.RandomMatrixGame(4, 2).Game()) },
		"adaptive_restart":     func(_ *Options, _ **models.Game, m *optim.Method) { *m = optim.ARG(optim.WithAdaptiveRestart()) },
		"cut short":            edit("checkpoint", func(b []byte) []byte { return b[:len(b)-1] }),
		"changed since":        edit("checkpoint", func(b []byte) []byte { b[len(b)/2]++; return b }),
		"newer version":        edit("checkpoint", func(b []byte) []byte { b[len(checkpointMagic)]++; return b }),
		"not a checkpoint":     edit("checkpoint", func([]byte) []byte { return nil }),
		"metrics.csv is":       edit("metrics.csv", func(b []byte) []byte { return b[:10] }),
	} {
		o, game, method := Options{Epochs: 3, Resume: true, Dir: t.TempDir()}, smallGame(), optim.ARG()
		if err := os.CopyFS(o.Dir, os.DirFS(original.Dir)); err != nil {
			t.Fatal(err)
		}
		spoil(&o, &game, &method)
		if _, err := Run(t.Context(), game, method, o); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		must(os.Stat(filepath.Join(o.Dir, "summary.json")))
	}
}

// The fuzzer cannot guess a checksum, so it gets a right one for free.
func FuzzCheckpoint(f *testing.F) {
	seed := slices.Concat(must(checkpoint{header{Config: "seed: 1"}, []byte("solver"), []byte("model"), checkpointVersion}.encode())...)
	f.Add(seed[:len(seed)-sha256.Size])
	f.Add([]byte(checkpointMagic + "\x01\x00\x00\x00\xff\xff\xff\xff\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		sum := sha256.Sum256(data)
		if c, err := decodeCheckpoint(append(slices.Clone(data), sum[:]...)); err == nil && !reflect.DeepEqual(c, must(decodeCheckpoint(slices.Concat(must(c.encode())...)))) {
			t.Errorf("%+v does not survive a round trip", c)
		}
	})
}
