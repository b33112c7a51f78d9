package models

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim/prox"
)

// GAN describes a generative adversarial network. Only Data is required.
// The networks see standardised data; samples are in the data's own units.
type GAN struct {
	// Data is what to imitate. A *datasets.Mixture is scored by its modes, and any
	// other source by the sliced Wasserstein distance to rows that training does not see.
	Data datasets.Source

	// Generator and Discriminator are your own networks, on one graph. The first
	// maps Batch × Latent to Batch × the data's width, and the second maps that to
	// a score for each row. Leave both empty for ReLU networks of widths Hidden.
	Generator, Discriminator Network
	Hidden                   []int        // default 64, 64
	Dtype                    tensor.Dtype // of those networks; default float32

	Latent int // default 2
	Batch  int // real samples in a call, and as many generated; default 128

	Loss            string  // one of GANLosses; default "zero-sum"
	Clip            float64 // the box on the discriminator's weights under "wasserstein"; default 0.1
	GradientPenalty float64 // its weight under "wgan-gp"; default 0.1
	R1              float64 // γ of the penalty γ/2 · E‖∇D(real)‖²

	// L1Generator and L1Discriminator weigh an ℓ1 penalty on the network's weight
	// matrices, applied through its prox.
	L1Generator, L1Discriminator float64
	// Noise is the standard deviation of the noise added to all that the
	// discriminator sees. It falls to 0 along a parabola, over the first NoiseSpan of the run.
	Noise     float64
	NoiseSpan float64 // default 1
	// DiscriminatorStep multiplies the discriminator's step; default 1.
	DiscriminatorStep float64

	Seed uint64 // of the initial weights, and of the samples that are scored
}

// maxActivations bounds the batch times the summed widths of a network.
const maxActivations = 1 << 28

// Game builds the graph.
func (c GAN) Game() (game *Game, err error) {
	defer catch(&err)
	if err := c.fillDefaults(); err != nil {
		return nil, err
	}
	streams := random.New(c.Seed)
	rng := streams.At(random.Problem, 0)
	data, err := prepareData(c.Data, rng)
	if err != nil {
		return nil, err
	}
	b, err := c.networks(rng)
	if err != nil {
		return nil, err
	}
	generator, err := newGenerator(b, c.Generator, c.Batch, c.Latent, data.format)
	if err != nil {
		return nil, err
	}

	batch := &ganBatch{GAN: &c, data: data, latent: generator.latent, real: b.zeros("real", c.Batch, c.Data.Width())}
	fake := generator.output
	if c.Noise > 0 {
		batch.noise = b.zeros("noise", c.Batch, c.Data.Width())
		fake = add(fake, batch.noise)
	}
	if c.Loss == "wgan-gp" {
		batch.blend = b.zeros("blend", c.Batch)
	}
	players := []Player{
		{Name: "generator", Params: c.Generator.Params, Proxes: weightPenalty(c.Generator, c.L1Generator)},
		{Name: "discriminator", Params: c.Discriminator.Params, Proxes: weightPenalty(c.Discriminator, c.L1Discriminator), StepFactor: c.DiscriminatorStep},
	}
	c.setLosses(&players[0], &players[1], batch.real, fake, batch.blend)

	judge := newJudge(&c, data, generator)
	return &Game{
		Players: players, Draw: batch.draw,
		Scores: judge.scores, Warnings: judge.warnings, Badness: judge.badness, Answer: judge.answer, Fingerprint: data.fingerprint,
	}, nil
}

func (c *GAN) fillDefaults() error {
	if c.Hidden == nil {
		c.Hidden = []int{64, 64}
	}
	c.Latent, c.Batch, c.Loss = cmp.Or(c.Latent, 2), cmp.Or(c.Batch, 128), cmp.Or(c.Loss, "zero-sum")
	c.Clip, c.GradientPenalty, c.NoiseSpan = cmp.Or(c.Clip, 0.1), cmp.Or(c.GradientPenalty, 0.1), cmp.Or(c.NoiseSpan, 1)
	if c.Data == nil || c.Data.Width() < 1 {
		return errors.New("a GAN needs data")
	}
	units := float64(c.Latent) + float64(c.Data.Width())
	for _, width := range c.Hidden {
		units += float64(width)
	}
	switch {
	case c.Latent < 1 || c.Batch < 2:
		return fmt.Errorf("the latent size must be at least 1 and the batch at least 2, not %d and %d", c.Latent, c.Batch)
	case float64(c.Batch)*units > maxActivations:
		return errors.New("the batch times the summed layer widths may be at most 2^28")
	case c.Loss == "wasserstein" && c.L1Discriminator > 0:
		return errors.New("the wasserstein loss clips the discriminator, which then takes no ℓ1 penalty")
	}
	return cmp.Or(oneOf("GAN loss", c.Loss, GANLosses()), nonNegative(
		Score{"the clip", c.Clip}, Score{"the gradient penalty", c.GradientPenalty}, Score{"R1", c.R1},
		Score{"the ℓ1 weight", c.L1Generator}, Score{"the ℓ1 weight", c.L1Discriminator},
		Score{"the noise", c.Noise}, Score{"the noise span", c.NoiseSpan}, Score{"the discriminator's step", c.DiscriminatorStep}))
}

// networks makes the default networks if none were given, and returns a builder for their graph.
func (c *GAN) networks(rng *rand.Rand) (b builder, err error) {
	if c.Generator.Apply == nil && c.Discriminator.Apply == nil {
		b = newBuilder(cmp.Or(c.Dtype, tensor.Float32))
		// A generator that starts smooth ends with fewer samples between modes.
		if c.Generator, err = b.perceptron("generator", slices.Concat([]int{c.Latent}, c.Hidden, []int{c.Data.Width()}), 0.5, rng); err == nil {
			c.Discriminator, err = b.perceptron("discriminator", slices.Concat([]int{c.Data.Width()}, c.Hidden, []int{1}), 1, rng)
		}
		return b, err
	}
	for _, network := range []Network{c.Generator, c.Discriminator} {
		if network.Apply == nil || len(network.Params) == 0 || slices.Contains(network.Params, nil) {
			return b, errors.New("give both networks, each with parameters and an Apply, or neither")
		}
	}
	return builder{c.Generator.Params[0].Graph(), c.Generator.Params[0].Dtype()}, nil
}

// weights returns the parameters that are matrices or more, which leaves out biases.
func (n Network) weights() []node {
	return slices.DeleteFunc(slices.Clone(n.Params), func(p node) bool { return p.Dims() < 2 })
}

func weightPenalty(n Network, l1 float64) []Prox {
	if l1 == 0 {
		return nil
	}
	return []Prox{{prox.L1(l1), n.weights()}}
}

// ganBatch fills the inputs of a call.
type ganBatch struct {
	*GAN
	data                       *ganData
	latent, real, noise, blend node
	buffer                     []float64
}

func (b *ganBatch) draw(rng *rand.Rand, progress float64) error {
	if b.buffer == nil {
		b.buffer = make([]float64, b.Batch*max(b.Latent, b.Data.Width()))
	}
	left := max(0, 1-progress/b.NoiseSpan)
	sigma := b.Noise * left * left
	// drawInto adds noise to numbers and makes them the value of n.
	drawInto := func(n node, numbers []float64, sigma float64) {
		for i := 0; i < len(numbers) && sigma > 0; i++ {
			numbers[i] += sigma * rng.NormFloat64()
		}
		values.Write(n.Value(), numbers)
		clear(numbers)
	}
	rows := b.buffer[:b.Batch*b.Data.Width()]
	b.data.training.Sample(rows, rng)
	b.data.standardise(rows)
	drawInto(b.real, rows, sigma)
	drawInto(b.latent, b.buffer[:b.Batch*b.Latent], 1)
	if b.noise != nil {
		drawInto(b.noise, rows, sigma)
	}
	if b.blend != nil {
		for i := range b.Batch {
			rows[i] = rng.Float64()
		}
		drawInto(b.blend, rows[:b.Batch], 0)
	}
	return nil
}
