package models_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

var sampled = optim.OG(optim.WithStep(3e-3), optim.WithRMSScaling(0.999))

func TestGANLearnsATableInItsOwnUnits(t *testing.T) {
	data := edited(1000, 2, func(x []float64) { x[0], x[1], x[2] = 5e4+1e3*x[0], 1e-3*math.Abs(x[1]), 42 })
	game := must(models.GAN{Data: data, Hidden: []int{24, 24}, Batch: 64}.Game())
	r := must(train.Run(t.Context(), game, sampled, train.Options{Calls: 3000, Steps: 1000, Decay: 0.5}))
	if distance, floor := r.Last.Scores[0].Value, r.Last.Scores[1].Value; !(distance < 2*floor && floor < 0.2) {
		t.Errorf("the distance is %v, and its floor %v", distance, floor)
	}
	rows := make([]float64, len(r.Answer.Samples.Values))
	if err := must(models.LoadGenerator(r.Answer.Model)).Sample(rows, random.New(0).At(random.Scoring, 0)); err != nil || !floats.EqualApprox(rows, r.Answer.Samples.Values, 1e-6) {
		t.Errorf("the saved generator gives other samples (%v)", err)
	}
	if math.Abs(rows[0]-5e4) > 5e3 || math.Abs(rows[1]) > 5e-3 || rows[2] != 42 {
		t.Errorf("a sample is %v", rows[:3])
	}
}

func TestGANProxes(t *testing.T) {
	small := models.GAN{Data: datasets.Ring(), Hidden: []int{16}, Batch: 16}
	clipped, sparse := small, small
	clipped.Loss, clipped.Clip = "wasserstein", 0.01
	game := must(clipped.Game())
	r := must(train.Run(t.Context(), game, sampled, train.Options{Epochs: 2, OnEpoch: func(e train.Epoch) {
		if e.Epoch == 0 && !(e.Residual.Tangent < 0.9*e.Residual.Field) { // most weights start on the box
			t.Errorf("the residual %+v ignores the box", e.Residual)
		}
	}}))
	var weights []float32
	for _, p := range game.Players[1].Params {
		weights = append(weights, values.Slice[float32](p.Value())...)
	}
	if residual := r.Last.Residual; max(slices.Max(weights), -slices.Min(weights)) > 0.01 || residual.Tangent > residual.Field {
		t.Errorf("weights %v, residual %+v", weights, residual)
	}

	sparse.L1Generator, sparse.L1Discriminator = 0.1, 0.1
	for _, score := range must(train.Run(t.Context(), must(sparse.Game()), sampled, train.Options{Epochs: 3})).Last.Scores[4:6] {
		if !strings.HasPrefix(score.Name, "sparsity") || score.Value < 0.2 {
			t.Errorf("%+v", score)
		}
	}
}

func TestGANWarnings(t *testing.T) {
	game := must(models.GAN{Data: datasets.Ring()}.Game()) // untrained, so its samples hardly vary
	got := strings.Join(game.Warnings([]float64{0, 1e-4}, must(game.Scores())), "; ")
	if !strings.Contains(got, "saturated") || !strings.Contains(got, "collapsed") {
		t.Errorf("got %q", got)
	}
}

func FuzzLoadModel(f *testing.F) {
	f.Add(must(must(models.GAN{Data: datasets.Ring(), Hidden: []int{2}}.Game()).Answer()).Model)
	f.Add(must(must(models.Regression{Data: datasets.Outliers(5, 1, 1)}.Game()).Answer()).Model)
	f.Fuzz(func(t *testing.T, data []byte) {
		generator, err := models.LoadGenerator(data)
		if _, fitErr := models.LoadFit(data); err == nil && fitErr == nil {
			t.Error("one file is two kinds of model")
		}
		if err == nil {
			_ = generator.Sample(make([]float64, 4), rand.New(rand.NewPCG(1, 1)))
		}
	})
}

// normal is a data source of your own.
type normal struct{}

func (normal) Width() int { return 1 }

func (normal) Sample(dst []float64, rng *rand.Rand) {
	for i := range dst {
		dst[i] = 10 + 3*rng.NormFloat64()
	}
}

// Your own networks and data: a linear generator against a quadratic discriminator.
func ExampleGAN() {
	g := G.NewGraph()
	weight := func(name string, value float64) *G.Node {
		return G.NewMatrix(g, G.Float64, G.WithName(name), G.WithValue(tensor.New(tensor.WithShape(1, 1), tensor.WithBacking([]float64{value}))))
	}
	scale, shift, linear, quadratic := weight("scale", 0.3), weight("shift", 1), weight("linear", 0), weight("quadratic", 0)
	game, err := models.GAN{
		Data: normal{}, Latent: 1, Loss: "non-saturating",
		Generator: models.Network{Params: G.Nodes{scale, shift}, Apply: func(z *G.Node) (*G.Node, error) {
			return G.BroadcastAdd(G.Must(G.Mul(z, scale)), shift, nil, []byte{0})
		}},
		Discriminator: models.Network{Params: G.Nodes{linear, quadratic}, Apply: func(x *G.Node) (*G.Node, error) {
			return G.Add(G.Must(G.Mul(x, linear)), G.Must(G.Mul(G.Must(G.Square(x)), quadratic)))
		}},
	}.Game()
	if err != nil {
		log.Fatal(err)
	}
	result, err := train.Run(context.Background(), game, optim.ARG(optim.WithStep(0.1), optim.WithRestartEvery(50)), train.Options{Calls: 3000, Decay: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	mean, deviation := stat.MeanStdDev(result.Answer.Samples.Values, nil)
	fmt.Printf("%.0f ± %.0f\n", mean, deviation)
	// Output: 10 ± 3
}

func TestEvenBatchesHaveTheSameFieldAndLessNoise(t *testing.T) {
	start := func(even bool) optim.Residual {
		game := must(models.GAN{Data: datasets.Grid(), Hidden: []int{8}, Latent: 3, Batch: 30, Noise: 0.2}.Game())
		if !even {
			game.DrawEvenly = nil
		}
		return must(train.Run(t.Context(), game, sampled, train.Options{Tolerance: 1e9, MeasureBatches: 4000})).Last.Residual
	}
	if even, plain := start(true), start(false); even.Low > plain.High || even.High < plain.Low || even.Noise > 0.7*plain.Noise {
		t.Errorf("even batches give %+v, and plain ones %+v", even, plain)
	}
}
