package autodiff

import (
	"cmp"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// A jacobian gives the sparse derivative of y, an op that is linear wherever it is smooth, and the guides that it needs.
type jacobian func(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes)

func backwards(of jacobian) rule {
	return func(x gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
		op := linear{name: fmt.Sprint("gradient of ", y.Op(), " #", y.ID()), from: x[0].Shape().Clone(), to: y.Shape().Clone()}
		op.entries, op.guides = of(x, y)
		return gorgonia.Nodes{op.transpose().apply(adjoint)}
	}
}

// windows visits each output of a pooling with the inputs that it covers.
func windows(x, y *gorgonia.Node, visit func(output int, inputs []int)) {
	op, in, out := values.Inspect(y.Op()), x.Shape(), y.Shape()
	height, width, down, across := op.Integer("h"), op.Integer("w"), op.Integer("strideH"), op.Integer("strideW")
	above, before := op.Integer("padSouth"), op.Integer("padEast") // as Gorgonia has it
	var inputs []int
	for output := range out.TotalSize() {
		plane, top, left := output/(out[2]*out[3]), output/out[3]%out[2]*down-above, output%out[3]*across-before
		inputs = inputs[:0]
		for i := max(top, 0); i < min(top+height, in[2]); i++ {
			for j := max(left, 0); j < min(left+width, in[3]); j++ {
				inputs = append(inputs, (plane*in[2]+i)*in[3]+j)
			}
		}
		visit(output, inputs)
	}
}

// maxPool follows the first of the largest inputs.
func maxPool(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	return func(guides []gorgonia.Value, visit func(int, int, float64)) {
		at := values.Floats(guides[0])
		windows(x[0], y, func(output int, inputs []int) {
			if len(inputs) > 0 {
				visit(output, slices.MaxFunc(inputs, func(i, j int) int { return cmp.Compare(at[i], at[j]) }), 1)
			}
		})
	}, x
}

// maximum follows the first of the largest inputs, where Gorgonia's rule counts every one.
func maximum(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	shape, along := x[0].Shape(), values.Inspect(y.Op()).Integers("along")
	return func(guides []gorgonia.Value, visit func(int, int, float64)) {
		at, best := values.Floats(guides[0]), slices.Repeat([]int{-1}, max(y.Shape().TotalSize(), 1))
		for i := range at {
			output := 0
			for axis, length := range shape {
				if !slices.Contains(along, axis) {
					output = output*length + i/stride(shape, axis)%length
				}
			}
			if best[output] < 0 || at[i] > at[best[output]] {
				best[output] = i
			}
		}
		for output, input := range best {
			visit(output, input, 1)
		}
	}, x
}

// averagePool is that of Gorgonia's op, which divides a window's sum by the width of the whole input.
func averagePool(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	return func(_ []gorgonia.Value, visit func(int, int, float64)) {
		windows(x[0], y, func(output int, inputs []int) {
			for _, input := range inputs {
				visit(output, input, 1/float64(x[0].Shape()[3]))
			}
		})
	}, nil
}

func upsample(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	width, scale := x[0].Shape()[3], y.Shape()[3]/x[0].Shape()[3]
	return func(_ []gorgonia.Value, visit func(int, int, float64)) {
		for output := range y.Shape().TotalSize() {
			visit(output, output/(width*scale)/scale*width+output%(width*scale)/scale, 1)
		}
	}, nil
}

func lookUp(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	axis := values.Inspect(y.Op()).Integer("axis")
	length, count, inner := x[0].Shape()[axis], y.Shape()[axis], stride(y.Shape(), axis)
	return func(guides []gorgonia.Value, visit func(int, int, float64)) {
		indices := guides[0].(*tensor.Dense).Ints()
		for output := range y.Shape().TotalSize() {
			visit(output, (output/inner/count*length+indices[output/inner%count])*inner+output%inner, 1)
		}
	}, x[1:]
}

// dropout reads its mask off its output. An input of 0 hides the mask, and gets the mask's mean.
func dropout(x gorgonia.Nodes, y *gorgonia.Node) (entries, gorgonia.Nodes) {
	return func(guides []gorgonia.Value, visit func(int, int, float64)) {
		outputs := values.Floats(guides[1])
		for i, input := range values.Floats(guides[0]) {
			if input == 0 {
				visit(i, i, 1)
			} else {
				visit(i, i, outputs[i]/input)
			}
		}
	}, gorgonia.Nodes{x[0], y}
}

// stride is the distance between neighbours along an axis.
func stride(shape tensor.Shape, axis int) int { return shape[axis:].TotalSize() / shape[axis] }
