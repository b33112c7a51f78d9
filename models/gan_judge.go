package models

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/random"
)

// mixtureSamples is the number of points on which a mixture is scored.
const mixtureSamples = 10_000

// judge scores a generator, always on the same latent points, which training never sees.
type judge struct {
	*GAN
	data      *ganData
	generator *Generator
	streams   *random.Streams
	samples   []float64
	mixture   *datasets.Mixture
	slicer    *slicer
	floor     float64
	variety   float64 // of the last samples, as a share of the data's variance
}

func newJudge(c *GAN, data *ganData, generator *Generator) *judge {
	j := &judge{GAN: c, data: data, generator: generator, streams: random.New(c.Seed)}
	if j.mixture, _ = c.Data.(*datasets.Mixture); j.mixture != nil {
		j.samples = make([]float64, 2*mixtureSamples)
		return j
	}
	j.samples = make([]float64, len(data.heldOut))
	j.slicer = newSlicer(j.standardised(data.heldOut), c.Data.Width(), j.streams.At(random.Scoring, 1))
	j.floor = j.slicer.distance(j.standardised(data.seen))
	return j
}

func (j *judge) standardised(rows []float64) []float64 {
	rows = slices.Clone(rows)
	j.data.standardise(rows)
	return rows
}

func (j *judge) scores() (scores []Score, err error) {
	if err := j.generator.Sample(j.samples, j.streams.At(random.Scoring, 0)); err != nil {
		return nil, err
	}
	j.variety = j.variance(j.samples) / j.variance(j.data.heldOut)
	if j.mixture != nil {
		c := j.mixture.Score(j.samples)
		scores = []Score{{"modes", float64(c.Modes)}, {"high_quality", c.HighQuality}, {"spread", c.Spread}, {"reverse_kl", c.ReverseKL}}
	} else {
		scores = []Score{{"sliced_wasserstein", j.slicer.distance(j.standardised(j.samples))}, {"sliced_wasserstein_floor", j.floor}}
	}
	if j.L1Generator > 0 {
		scores = append(scores, Score{"sparsity_generator", sparsity(read(j.Generator.weights()...))})
	}
	if j.L1Discriminator > 0 {
		scores = append(scores, Score{"sparsity_discriminator", sparsity(read(j.Discriminator.weights()...))})
	}
	return scores, nil
}

// sparsity is the fraction of exact zeros.
func sparsity(numbers []float64) float64 {
	return float64(floats.Count(func(x float64) bool { return x == 0 }, numbers)) / float64(len(numbers))
}

// variance returns the summed variance of the standardised columns of the first few rows.
func (j *judge) variance(rows []float64) float64 {
	width := j.Data.Width()
	rows = j.standardised(rows[:min(len(rows), 200*width)])
	n, means := float64(len(rows)/width), make([]float64, width)
	for row := range slices.Chunk(rows, width) {
		floats.AddScaled(means, 1/n, row)
	}
	return floats.Dot(rows, rows)/n - floats.Dot(means, means)
}

func (j *judge) warnings(losses []float64, scores []Score) (warnings []string) {
	if bounded := j.Loss != "wasserstein" && j.Loss != "wgan-gp"; bounded && losses[1] < 0.01 {
		warnings = append(warnings, "the loss has saturated: the discriminator tells all samples apart; lower its step, or add noise or an R1 penalty")
	}
	if j.variety < 0.1 {
		warnings = append(warnings, "the generator has collapsed: its samples have under a tenth of the data's variance")
	} else if j.mixture != nil && j.missesModes(scores[0].Value, scores[1].Value, scores[3].Value) {
		warnings = append(warnings, "the generator has collapsed in part: its samples are sharp but miss some modes")
	}
	return warnings
}

// missesModes tells a dropped mode from one that is only blurred for now, which still has its share of the samples.
func (j *judge) missesModes(modes, highQuality, reverseKL float64) bool {
	all := float64(len(j.mixture.Centers))
	return highQuality > 0.5 && modes < all && reverseKL > 0.7/all
}

// badness puts modes before quality.
func (j *judge) badness(scores []Score) float64 {
	if j.mixture != nil {
		return -scores[0].Value - scores[1].Value
	}
	return scores[0].Value
}

func (j *judge) answer() (Answer, error) {
	scores, err := j.scores()
	if err != nil {
		return Answer{}, err
	}
	// A picture needs more rows than a small table holds out.
	samples, data := make([]float64, max(len(j.samples), maxHeldOut*j.Data.Width())), make([]float64, maxHeldOut*j.Data.Width())
	j.Data.Sample(data, j.streams.At(random.Scoring, 2))
	if err := j.generator.Sample(samples, j.streams.At(random.Scoring, 0)); err != nil {
		return Answer{}, err
	}
	a := Answer{Samples: j.data.table(samples), Real: j.data.table(data), ModelFile: "generator.safetensors"}
	rows := scoreRows(scores, 4)
	if j.mixture != nil {
		rows[0][1] += fmt.Sprint(" of ", len(j.mixture.Centers))
	}
	a.Text = aligned(rows)
	a.Model, err = j.generator.marshal()
	return a, err
}
