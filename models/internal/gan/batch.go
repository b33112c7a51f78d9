package gan

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/expr"
)

// Batch holds the inputs of a call. Noise, Blend and Chances may be nil.
type Batch struct {
	Latent, Real, Noise, Blend, Chances expr.Node
	buffer                              []float64
}

// Draw fills a batch, with noise of that standard deviation on all that the discriminator sees.
func (d *Data) Draw(b *Batch, sigma float64, rng *rand.Rand) {
	if b.buffer == nil {
		b.buffer = make([]float64, max(b.Latent.Shape().TotalSize(), b.Real.Shape().TotalSize()))
	}
	rows := b.buffer[:b.Real.Shape().TotalSize()]
	if d.encoder != nil {
		d.encoder.Sample(rows, rng)
	} else {
		d.training.Sample(rows, rng)
		d.standardise(rows)
	}
	drawInto(b.Real, rows, sigma, rng)
	drawInto(b.Latent, b.buffer[:b.Latent.Shape().TotalSize()], 1, rng)
	if b.Noise != nil {
		drawInto(b.Noise, rows, sigma, rng)
	}
	if b.Chances != nil {
		d.codec.drawChances(rows, rng)
		drawInto(b.Chances, rows, 0, rng)
	}
	if b.Blend != nil {
		for i := range b.Blend.Shape()[0] {
			rows[i] = rng.Float64()
		}
		drawInto(b.Blend, rows[:b.Blend.Shape()[0]], 0, rng)
	}
}

// DrawEvenly is Draw with less variance. A mixture's modes take turns, and the latent points are stratified in every coordinate.
func (d *Data) DrawEvenly(b *Batch, sigma float64, rng *rand.Rand) {
	d.Draw(b, sigma, rng)
	rows, width := b.Latent.Shape()[0], b.Latent.Shape()[1]
	if m, ok := d.source.(*datasets.Mixture); ok {
		points, first := b.buffer[:2*rows], rng.IntN(len(m.Centers))
		for i := 0; i < rows; i++ {
			centre := m.Centers[(first+i)%len(m.Centers)]
			points[2*i], points[2*i+1] = centre[0]+m.Sigma*rng.NormFloat64(), centre[1]+m.Sigma*rng.NormFloat64()
		}
		d.standardise(points)
		drawInto(b.Real, points, sigma, rng)
	}
	// The first two coordinates lie on a golden lattice with a random shift, and the others in shuffled strata.
	latent, order := b.buffer[:rows*width], rng.Perm(rows)
	for j := range width {
		shift, stride := rng.Float64(), 1/float64(rows)
		if j == 1 {
			stride = math.Phi - 1
		} else if j > 1 {
			rng.Shuffle(rows, func(a, b int) { order[a], order[b] = order[b], order[a] })
		}
		for i, place := range order {
			_, share := math.Modf(shift + stride*float64(place))
			latent[i*width+j] = distuv.UnitNormal.Quantile(max(share, 1e-300))
		}
	}
	drawInto(b.Latent, latent, 0, rng)
}

// drawInto adds noise to numbers, makes them the value of n, and clears them.
func drawInto(n expr.Node, numbers []float64, sigma float64, rng *rand.Rand) {
	for i := 0; i < len(numbers) && sigma > 0; i++ {
		numbers[i] += sigma * rng.NormFloat64()
	}
	values.Write(n.Value(), numbers)
	clear(numbers)
}
