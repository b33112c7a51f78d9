// Package robust finds order statistics, which a few wild numbers cannot move.
package robust

import (
	"math"
	"slices"
)

// Nth returns the number that would be x[n] if x were sorted. It reorders x, in linear time.
func Nth(x []float64, n int) float64 {
	for len(x) > 32 {
		a, b, c := x[len(x)/4], x[len(x)/2], x[len(x)-1-len(x)/4]
		pivot := max(min(a, b), min(max(a, b), c))
		below := moveToFront(x, pivot)
		if n < below {
			x = x[:below]
			continue
		}
		if below < len(x)/8 { // many may equal the pivot
			below += max(1, moveToFront(x[below:], math.Nextafter(pivot, math.Inf(1))))
			if n < below {
				return pivot
			}
		}
		x, n = x[below:], n-below
	}
	slices.Sort(x)
	return x[n]
}

// moveToFront puts the numbers below a limit first, and counts them. It has no branch to mispredict.
func moveToFront(x []float64, limit float64) (count int) {
	for i, value := range x {
		x[i], x[count] = x[count], value
		step := 0
		if value < limit {
			step = 1
		}
		count += step
	}
	return count
}

// Median returns the middle of x, which it reorders.
func Median(x []float64) float64 {
	upper := Nth(x, len(x)/2)
	if len(x)%2 == 1 {
		return upper
	}
	return (slices.Max(x[:len(x)/2]) + upper) / 2
}

// Distances returns how far each of x lies from a centre.
func Distances(x []float64, centre float64) []float64 {
	distances := make([]float64, len(x))
	for i, value := range x {
		distances[i] = math.Abs(value - centre)
	}
	return distances
}

// Size returns the magnitude that a share of x's nonzero numbers stay below, or 0 if there are none.
func Size(x []float64, share float64) float64 {
	sizes := slices.DeleteFunc(Distances(x, 0), func(size float64) bool { return size == 0 })
	if len(sizes) == 0 {
		return 0
	}
	return Nth(sizes, int(share*float64(len(sizes)-1)))
}
