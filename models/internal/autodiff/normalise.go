package autodiff

import (
	"fmt"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// totals returns a function that replaces each element of a node like y by a weighted sum over its group. The weight is read at every run.
func totals(y *gorgonia.Node, groups int, groupOf func(element int) int, weight func() float64) func(*gorgonia.Node) *gorgonia.Node {
	summing := func(name string, weight func() float64) linear {
		return linear{name: fmt.Sprint(name, " for ", y.Op(), " #", y.ID()), from: y.Shape().Clone(), to: tensor.Shape{groups}, entries: func(_ []gorgonia.Value, visit func(int, int, float64)) {
			w := weight()
			for i := range y.Shape().TotalSize() {
				visit(groupOf(i), i, w)
			}
		}}
	}
	return func(x *gorgonia.Node) *gorgonia.Node {
		return summing("spread", one).transpose().apply(summing("sum", weight).apply(x))
	}
}

func one() float64 { return 1 }

func softmax(_ gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	op, shape := values.Inspect(y.Op()), y.Shape()
	axis := (op.Integer("axis") + len(shape)) % len(shape)
	length, inner := shape[axis], stride(shape, axis)
	sum := totals(y, shape.TotalSize()/length, func(i int) int { return i/inner/length*inner + i%inner }, one)
	if op.Flag("isLog") {
		return gorgonia.Nodes{minus(adjoint, times(must(gorgonia.Exp(y)), sum(adjoint)))}
	}
	return gorgonia.Nodes{times(y, minus(adjoint, sum(times(y, adjoint))))}
}

func groupNorm(x gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	op := values.Inspect(y.Op())
	groups := y.Shape()[0] * op.Integer("numGroups")
	size := y.Shape().TotalSize() / groups
	mean := totals(y, groups, func(i int) int { return i / size }, func() float64 { return 1 / float64(size) })
	return standardised(x[0], y, adjoint, mean, Constant(y, op.Float("epsilon")))
}

// batchNorm follows the op's mode. Out of training, the batch's means count for nothing, and the running variance counts.
func batchNorm(x gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	op, size, channels, inner := values.Inspect(y.Op()), y.Shape().TotalSize(), y.Shape()[1], stride(y.Shape(), 1)
	channel := func(i int) int { return i / inner % channels }
	share := func() float64 {
		if op.Flag("training") {
			return float64(channels) / float64(size)
		}
		return 0
	}
	floor := linear{name: fmt.Sprint("variance for ", y.Op(), " #", y.ID()), to: y.Shape().Clone(), entries: func(_ []gorgonia.Value, visit func(int, int, float64)) {
		_, running := y.Op().(*gorgonia.BatchNormOp).Stats()
		variances, epsilon := values.Floats(running), op.Float("epsilon")
		if op.Flag("training") {
			clear(variances)
		}
		for i := range size {
			visit(i, 0, variances[channel(i)]+epsilon)
		}
	}}
	mean := totals(y, channels, channel, share)
	return standardised(x[0], y, adjoint, mean, floor.apply(Constant(y, 1)))
}

// standardised is the rule of y = (x − mean x) / √(variance + floor).
func standardised(x, y, adjoint *gorgonia.Node, mean func(*gorgonia.Node) *gorgonia.Node, floor *gorgonia.Node) gorgonia.Nodes {
	variance := must(gorgonia.Add(mean(must(gorgonia.Square(minus(x, mean(x))))), floor))
	return gorgonia.Nodes{times(must(gorgonia.InverseSqrt(variance)), minus(minus(adjoint, mean(adjoint)), times(y, mean(times(y, adjoint)))))}
}

func minus(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.Sub(a, b)) }
