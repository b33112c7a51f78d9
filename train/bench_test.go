package train_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// benchmarkSteps reports the time of an iteration of the loop, without set-up and measuring.
func benchmarkSteps(b *testing.B, build func() (*models.Game, error), method optim.Method, options train.Options) {
	game, err := build()
	if err != nil {
		b.Fatal(err)
	}
	options.Epochs, options.Steps = 1, b.N
	result, err := train.Run(context.Background(), game, method, options)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(1e9*result.Last.Seconds/float64(b.N), "ns/op")
}

func BenchmarkTwoVariableStep(b *testing.B) {
	benchmarkSteps(b, models.TestProblem{Name: "comonotone"}.Game, optim.ARG(), train.Options{})
}

func BenchmarkRegressionStep(b *testing.B) {
	for _, rows := range []int{1e4, 1e5, 1e6} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			benchmarkSteps(b, models.Regression{Data: datasets.Outliers(rows, 20, 1)}.Game, optim.ARG(), train.Options{Threads: 1})
		})
	}
}

// BenchmarkPenalizedGANStep has the losses of the preset for images, which take second derivatives.
// The zero-sum GANs are timed in package bench.
func BenchmarkPenalizedGANStep(b *testing.B) {
	images := datasets.Outliers(100, 28*28-1, 1)
	images.Image = [2]int{28, 28}
	gan := models.GAN{Data: images, Channels: []int{16, 32}, Hidden: []int{256}, Latent: 64, Batch: 64, Loss: "non-saturating", R1: 1}
	benchmarkSteps(b, gan.Game, optim.ARG(optim.WithRMSScaling(0.99), optim.WithRestartEvery(20)), train.Options{Threads: 1, MeasureBatches: 2})
}

// BenchmarkPass shows that a pass costs time in proportion to the rows.
func BenchmarkPass(b *testing.B) {
	for _, rows := range []int{20_000, 200_000, 2_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			game := must(models.BilinearSum{Rows: rows, Batch: 100}.Game())
			const cycle = 3 // passes, so that snapshots have their share
			last := must(train.Run(b.Context(), game, optim.ARG().ForExactGradients(), train.Options{Passes: float64(cycle * b.N), Steps: 1e9, Threads: 1})).Last
			b.ReportMetric(1e9*last.Seconds/last.Passes, "ns/op")
		})
	}
}
