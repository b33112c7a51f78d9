// Package sketch reduces vectors to a few numbers, by which a run or a sweep recognises a game on any processor.
package sketch

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// These relative tolerances, for float64 and float32, are far above what processors differ by.
const DoubleTolerance, SingleTolerance = 1e-7, 3e-3

// Scatter returns numbers between −1 and 1, which are the same for a seed. Stored probes rest on them.
func Scatter(size int, seed uint64) []float64 {
	rng, numbers := rand.New(rand.NewPCG(seed, 0)), make([]float64, size)
	for i := range numbers {
		numbers[i] = 2*rng.Float64() - 1
	}
	return numbers
}

// Of returns one number that depends on every entry of a vector.
func Of(z []float64) float64 { return floats.Dot(z, Scatter(len(z), 0)) }
