package scaling

import (
	"cmp"
	"math"

	"github.com/saddle/saddle/models/internal/robust"
)

// Size returns a typical magnitude of the nonzero numbers, or 0 if there are none.
// Huge ones do not move it, though most may be huge.
func Size(numbers []float64) float64 {
	median := robust.Size(numbers, 0.5)
	return min(max(10*robust.Size(numbers, 0.1), 1e-8*median), median)
}

// Tolerance returns a millionth of a field's size, or of 1 if that is 0, as a power of ten.
// It is 1e-6 for sizes from 0.2 to 2.
func Tolerance(size float64) float64 {
	return math.Pow10(max(int(math.Floor(math.Log10(5*cmp.Or(size, 1))))-6, -300))
}
