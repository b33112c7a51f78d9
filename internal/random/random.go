// Package random derives independent streams from one seed. A stream depends
// only on its seed, purpose and index, so a run has no random state to save, and
// drawing for one purpose never disturbs another.
package random

import "math/rand/v2"

// Purpose keeps streams of the same seed and index apart.
type Purpose uint64

// The purposes. Their values are part of what a seed means.
const (
	Problem Purpose = iota + 1 // generated problems and initial weights
	Training
	Measuring
	Scoring
	Sampling
)

// Streams hands out one stream at a time, without allocating.
type Streams struct {
	seed   uint64
	source rand.PCG
	rng    *rand.Rand
}

// New returns the streams of a seed.
func New(seed uint64) *Streams {
	s := &Streams{seed: seed}
	s.rng = rand.New(&s.source)
	return s
}

// At rewinds to the start of a stream. It ends the use of the previous one.
func (s *Streams) At(purpose Purpose, index int) *rand.Rand {
	high := mix(mix(s.seed) + uint64(purpose))
	s.source.Seed(high, mix(high+uint64(index)))
	return s.rng
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
