package kernel

import (
	"math"
	"slices"
)

// ShortestSoftmax is the fewest elements in a row of Softmax and SoftmaxBack.
const ShortestSoftmax = 16

// Softmax sets each row of dst to the softmax of that row of scale·x. The rows have a length, and follow one another.
func Softmax[T Float](dst, x []T, length int, scale float64, s *Scratch[T]) {
	_, _ = x[len(dst)-1], dst[:length][ShortestSoftmax-1]
	if asm := setFor[T]().softmax; asm != nil {
		const cached = 2048 // elements, which stay in the first-level cache through the kernel's stages
		for start, size := 0, pieces(cached, length)*length; start < len(dst); start += size {
			rows := min(size, len(dst)-start) / length
			asm(address(dst[start:]), address(x[start:]), address(s.packed), rows, length*sizeOf[T](), scale)
		}
		return
	}
	Map(Scale, dst, x, x, x, scale, 0)
	for row := range slices.Chunk(dst, length) {
		largest, total := slices.Max(row), 0.0
		for i, v := range row {
			row[i] = T(math.Exp(float64(v - largest)))
			total += float64(row[i])
		}
		for i := range row {
			row[i] /= T(total)
		}
	}
}

// SoftmaxBack sets each row of dst to scale·y·(g − ⟨y, g⟩), which is what Softmax's x gets of a gradient g of its result y.
func SoftmaxBack[T Float](dst, y, g []T, length int, scale float64) {
	_, _ = y[len(dst)-1], g[len(dst)-1]
	if asm := setFor[T]().softmaxBack; asm != nil {
		asm(address(dst), address(y), address(g), len(dst)/length, length*sizeOf[T](), scale)
		return
	}
	for start := 0; start < len(dst); start += length {
		mean := dot(y[start:][:length], g[start:][:length])
		for i := start; i < start+length; i++ {
			dst[i] = T(scale) * (y[i] * (g[i] - mean))
		}
	}
}
