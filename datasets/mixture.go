package datasets

import (
	"math"
	"math/rand/v2"
)

// Mixture is an even mixture of round Gaussians in the plane.
type Mixture struct {
	Centers [][2]float64
	Sigma   float64
}

// Ring returns 8 modes on a circle of radius 2, with σ = 0.02.
func Ring() *Mixture {
	m := &Mixture{Sigma: 0.02}
	for i := range 8 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 4)
		m.Centers = append(m.Centers, [2]float64{2 * cos, 2 * sin})
	}
	return m
}

// Grid returns 25 modes at {−4, −2, 0, 2, 4}², with σ = 0.05.
func Grid() *Mixture {
	m := &Mixture{Sigma: 0.05}
	for i := range 25 {
		m.Centers = append(m.Centers, [2]float64{float64(i/5*2 - 4), float64(i%5*2 - 4)})
	}
	return m
}

// Width is 2.
func (m *Mixture) Width() int { return 2 }

// Sample fills dst with points.
func (m *Mixture) Sample(dst []float64, rng *rand.Rand) {
	for ; len(dst) >= 2; dst = dst[2:] {
		center := m.Centers[rng.IntN(len(m.Centers))]
		dst[0], dst[1] = center[0]+m.Sigma*rng.NormFloat64(), center[1]+m.Sigma*rng.NormFloat64()
	}
}

// Coverage says how well points match a mixture.
type Coverage struct {
	// HighQuality is the fraction within 3σ of the nearest center. It is 0.989 for true samples.
	HighQuality float64
	// Modes counts those whose high-quality points are at least a fifth of a fair share.
	Modes int
	// Spread is the standard deviation of high-quality points about their
	// centers, over σ. It is 0.97 for true samples, and 0 for a collapse to points.
	Spread float64
	// ReverseKL is the divergence of the points' shares by nearest center from even shares.
	ReverseKL float64
}

// Score judges points, given as x and y in turn.
func (m *Mixture) Score(points []float64) (c Coverage) {
	n, modes := float64(len(points)/2), float64(len(m.Centers))
	nearby, good := make([]float64, len(m.Centers)), make([]float64, len(m.Centers))
	var allGood, squares float64
	for ; len(points) >= 2 && modes > 0; points = points[2:] {
		nearest, least := 0, math.Inf(1)
		for i, center := range m.Centers {
			dx, dy := points[0]-center[0], points[1]-center[1]
			if d := dx*dx + dy*dy; d < least {
				nearest, least = i, d
			}
		}
		nearby[nearest]++
		if least <= 9*m.Sigma*m.Sigma {
			good[nearest]++
			allGood, squares = allGood+1, squares+least
		}
	}
	for i, count := range nearby {
		if count > 0 {
			c.ReverseKL += count / n * math.Log(count/n*modes)
		}
		if count > 0 && good[i] >= n/modes/5 {
			c.Modes++
		}
	}
	if allGood > 0 {
		c.HighQuality, c.Spread = allGood/n, math.Sqrt(squares/(2*allGood))/m.Sigma
	}
	return c
}
