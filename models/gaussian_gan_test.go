package models_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

var restarted = optim.ARG(optim.WithAdaptiveRestart())

func TestGaussianGANConvergesAtEverySize(t *testing.T) {
	for dim := 1; dim <= 20; dim++ {
		game := must(models.GaussianGAN{Dim: dim, Seed: uint64(dim)}.Game())
		r := must(train.Run(t.Context(), game, restarted, train.Options{Calls: 2000, Tolerance: 1e-6}))
		if r.Status != train.Converged || r.Last.Scores[0].Value+r.Last.Scores[1].Value > 1e-5 {
			t.Errorf("size %d: %s, with %v", dim, r.Status, r.Last.Scores)
		}
	}
}

func TestGaussianGANLearnsATablesMoments(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		width := 2 + rng.IntN(8)
		data := generated(rng, []int{3, 50, 500}[trial%3], width-1, 1-math.Pow10(-rng.IntN(7)), math.Pow10(-trial)*float64(trial%2)) // often singular
		for j := range width {
			unit, offset := math.Pow(10, 40*rng.Float64()-20), 1e3*rng.NormFloat64()
			for i := range data.Rows {
				data.Row(i)[j] = unit * (data.Row(i)[j] + offset)
			}
		}
		r := must(train.Run(t.Context(), must(models.GaussianGAN{Data: data}.Game()), restarted, train.Options{Calls: 5000, Tolerance: 1e-6}))
		rows, samples := mat.NewDense(data.Rows, width, data.Values), mat.NewDense(20_000, width, nil)
		if err := must(models.LoadGenerator(r.Answer.Model)).Sample(samples.RawMatrix().Data, rng); err != nil || r.Status != train.Converged {
			t.Fatalf("trial %d: %s, %v", trial, r.Status, err)
		}
		for k, got := range r.Answer.Vectors[1].Values {
			a, b := mat.Col(nil, k/width, rows), mat.Col(nil, k%width, rows)
			want, size := stat.Covariance(a, b, nil)*float64(data.Rows-1)/float64(data.Rows), stat.PopStdDev(a, nil)*stat.PopStdDev(b, nil)
			sampled := stat.Covariance(mat.Col(nil, k/width, samples), mat.Col(nil, k%width, samples), nil)
			if mean := r.Answer.Vectors[0].Values[k/width]; math.Abs(got-want) > 1e-5*size || math.Abs(sampled-want) > 0.05*size || math.Abs(mean-stat.Mean(a, nil)) > 1e-5*stat.PopStdDev(a, nil) {
				t.Errorf("trial %d, entry %d: the covariance is %v, and %v in samples, not %v; the mean is %v", trial, k, got, sampled, want, mean)
			}
		}
	}
}

func TestGaussianGANsResidualDoesNotDependOnUnits(t *testing.T) {
	var want float64
	for _, unit := range []float64{1, 1e-170, 1e140} {
		data := generated(rand.New(rand.NewPCG(2, 2)), 30, 2, 0.5, 1)
		for i := range data.Rows {
			data.Row(i)[1] *= unit
		}
		got := must(train.Run(t.Context(), must(models.GaussianGAN{Data: data}.Game()), restarted, train.Options{Tolerance: 1e9})).Last.Residual.Tangent
		if want = cmp.Or(want, got); math.Abs(got-want) > 1e-12 {
			t.Errorf("in units of %g it is %v, not %v", unit, got, want)
		}
	}
}

// The exact game gives the true residual of the sampled one, wherever that stands.
func TestSampledIntervalsHoldTheExactResidual(t *testing.T) {
	covered, epochs := 0, 0
	for seed := range sized[uint64](12, 40) {
		c := models.GaussianGAN{Dim: 1 + int(seed%4), Seed: seed}
		exact := must(c.Game())
		c.Batch = 16
		sampled := must(c.Game())
		if sampled.Tolerance != 0 {
			t.Fatalf("on minibatches the game advises a tolerance of %v", sampled.Tolerance)
		}
		for range 5 {
			last := must(train.Run(t.Context(), sampled, optim.ARG(optim.WithStep(0.05), optim.WithRestartEvery(30)), train.Options{Calls: 150, MeasureBatches: 12, Seed: uint64(epochs)})).Last
			for i, z := range paramsOf(exact) {
				*z = *paramsOf(sampled)[i]
			}
			truth := must(train.Run(t.Context(), exact, restarted, train.Options{Tolerance: 1e9})).Last.Residual.Tangent
			if epochs++; last.Residual.Low <= truth && truth <= last.Residual.High {
				covered++
			}
		}
	}
	if covered < epochs*86/100 || covered == epochs {
		t.Errorf("%d of %d intervals cover", covered, epochs)
	}
}
