package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// ramps returns noisy images that lighten downwards in the first channel, rightwards in the second, and nowhere in the third.
func ramps(height, width, channels int) (images *datasets.Table, mean []float64) {
	images, rng := &datasets.Table{Rows: 60, Image: [2]int{height, width}}, rand.New(rand.NewPCG(1, 1))
	for j := range height * width * channels {
		images.Columns = append(images.Columns, fmt.Sprint(j))
		mean = append(mean, 50+150*[]float64{float64(j/channels/width) / float64(height), float64(j/channels%width) / float64(width), 0}[j%channels])
	}
	for i := range images.Rows * len(mean) {
		images.Values = append(images.Values, mean[i%len(mean)]+10*rng.NormFloat64())
	}
	return images, mean
}

func TestConvolutionsTakeAnyImageAndLossOnBothEngines(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for i := range sized(8, 15) {
		images, _ := ramps(1+rng.IntN(9), 1+rng.IntN(9), 1+2*rng.IntN(2))
		c := models.GAN{
			Data: images, Channels: []int{4, 8, 3}[:1+i%3], Hidden: []int{5, 6}[:rng.IntN(3)], Batch: 3, Dtype: G.Float64,
			Loss: models.GANLosses()[i%5], R1: float64(i % 2), L1Generator: 0.01 * float64(i%2), Noise: 0.1,
		}
		var samples [2][]float64
		for engine := range samples {
			answer := must(train.Run(t.Context(), must(c.Game()), optim.OG(optim.WithStep(0.01)), train.Options{Calls: 2, Tape: engine == 1})).Answer
			samples[engine] = make([]float64, 3*images.Width())
			if err := must(models.LoadGenerator(answer.Model)).Sample(samples[engine], rand.New(rand.NewPCG(1, 1))); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.EqualFunc(samples[0], samples[1], func(a, b float64) bool { return math.Abs(a-b) < 1e-8 }) {
			t.Errorf("%v, %s: the engines differ", images.Image, c.Loss)
		}
	}
}

func TestAConvolutionalGeneratorLearnsEachPixelAndChannel(t *testing.T) {
	images, mean := ramps(5, 7, 3)
	c := models.GAN{Data: images, Channels: []int{8}, Hidden: []int{16}, Batch: 16, Loss: "non-saturating", R1: 1}
	var scores [][]models.Score
	answer := must(train.Run(t.Context(), must(c.Game()), optim.OG().ForMinibatches(), train.Options{
		Calls: 2000, Steps: 2000, Decay: 0.5, MeasureBatches: 2, OnEpoch: func(e train.Epoch) { scores = append(scores, e.Scores) },
	})).Answer
	samples := make([]float64, 100*len(mean))
	if err := must(models.LoadGenerator(answer.Model)).Sample(samples, rand.New(rand.NewPCG(1, 1))); err != nil {
		t.Fatal(err)
	}
	errors := make([]float64, len(mean))
	for i, x := range samples {
		errors[i%len(mean)] += (x - mean[i%len(mean)]) / 100
	}
	if worst := max(slices.Max(errors), -slices.Min(errors)); worst > 20 {
		t.Errorf("a pixel's mean is off by %v", worst)
	}
	if first, last := scores[0], scores[1]; last[2].Name != "frechet" || last[2].Value > first[2].Value/10 || last[3].Value <= 0 || last[3] != first[3] {
		t.Errorf("the scores went from %v to %v", first, last)
	}
}
