package compiler

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// exactInput returns a tensor of quarters, whose sums of products have no rounding error.
func exactInput(g *gorgonia.ExprGraph, rng *rand.Rand, dtype tensor.Dtype, name string, shape ...int) (node, []float64) {
	flat, numbers := randomInput(g, rng, dtype, name, volume(shape))
	return Reshape(flat, shape), numbers
}

// eachProduct visits the terms of ⟨y, the convolution of x with a filter⟩, by the places of their three factors.
func eachProduct(w Window, x, y []int, visit func(inX, inFilter, inY int)) {
	taps := w.Kernel[0] * w.Kernel[1]
	for inY := range volume(y) {
		sample, output, i, j := inY/volume(y[1:]), inY/volume(y[2:])%y[1], inY/y[3]%y[2], inY%y[3]
		for k := range x[1] * taps {
			row := i*w.Stride[0] - w.Pad[0] + k%taps/w.Kernel[1]*w.Dilation[0]
			column := j*w.Stride[1] - w.Pad[1] + k%w.Kernel[1]*w.Dilation[1]
			if row >= 0 && row < x[2] && column >= 0 && column < x[3] {
				visit(((sample*x[1]+k/taps)*x[2]+row)*x[3]+column, output*x[1]*taps+k, inY)
			}
		}
	}
}

// The numbers of samples and channels decide the order of each tensor in memory, and must decide nothing else.
func TestConvolutionsAreExactInEveryOrder(t *testing.T) {
	orders := map[[2]bool]int{}
	for seed := range uint64(200) {
		rng, g := rand.New(rand.NewPCG(seed, 1)), gorgonia.NewGraph()
		among := func(numbers ...int) int { return numbers[rng.IntN(len(numbers))] }
		pair := func(numbers ...int) [2]int { return [2]int{among(numbers...), among(numbers...)} }
		w := Window{Kernel: pair(1, 2, 3, 4), Stride: pair(1, 1, 2, 3), Pad: pair(0, 1, 2), Dilation: pair(1, 1, 2)}
		xShape := []int{among(1, 2, 3, 8, 12, 16, 20), among(1, 2, 3, 8, 17), among(1, 5, 8), among(1, 7, 8, 37)}
		yShape := append([]int{xShape[0], among(1, 2, 5, 16, 25)}, w.Output(xShape[2:])...)
		if slices.Min(yShape) < 1 {
			continue
		}
		orders[[2]bool{hasChannelsLast(xShape), hasChannelsLast(yShape)}]++

		dtype := []tensor.Dtype{tensor.Float32, tensor.Float64}[seed%2]
		x, xs := exactInput(g, rng, dtype, "x", xShape...)
		filter, filters := exactInput(g, rng, dtype, "filter", yShape[1], xShape[1], w.Kernel[0], w.Kernel[1])
		y, ys := exactInput(g, rng, dtype, "y", yShape...)
		want := [][]float64{make([]float64, len(xs)), make([]float64, len(filters)), make([]float64, len(ys))}
		eachProduct(w, xShape, yShape, func(inX, inFilter, inY int) {
			want[0][inX] += filters[inFilter] * ys[inY]
			want[1][inFilter] += xs[inX] * ys[inY]
			want[2][inY] += xs[inX] * filters[inFilter]
		})

		f := w.convolution(xShape, shapeOf(filter), yShape)
		program, err := Compile(gorgonia.Nodes{f.gradient(0, filter, y), f.gradient(1, x, y), f.gradient(2, x, filter)}, Options{Threads: 1 + int(seed%3)})
		if err == nil {
			err = program.Run()
		}
		if err != nil {
			t.Fatal(seed, err)
		}
		for i, name := range []string{"the transposed convolution", "the filter's gradient", "the convolution"} {
			got := make([]float64, len(want[i]))
			if !values.Read(got, program.Output(i)) || !slices.Equal(got, want[i]) {
				t.Errorf("seed %d: %s is wrong for %+v from %v to %v", seed, name, w, xShape, yShape)
			}
		}
	}
	if len(orders) != 4 {
		t.Errorf("only these pairs of orders were tried: %v", orders)
	}
}
