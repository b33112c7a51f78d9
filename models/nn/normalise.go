package nn

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/models/internal/expr"
)

// BatchNorm gives each of the Channels of axis 1 a mean of 0 and a variance of 1 over
// the batch, and then a learnt scale and shift. Out of training it uses running statistics.
type BatchNorm struct {
	Channels int
	Momentum float64 // a batch's weight in the running statistics; default 0.1
	Epsilon  float64 // added to the variance; default 1e-5
}

func (n BatchNorm) build(b *builder) func(node) node {
	require(n.Momentum >= 0 && n.Momentum <= 1, "its Momentum must be from 0 to 1, not %v", n.Momentum)
	normalise := b.normaliser(n.Epsilon, n.Channels)
	statistic := func(name string, start float64) compiler.Statistic {
		running := b.inputs.Value(slices.Repeat([]float64{start}, n.Channels), n.Channels)
		b.tensors[b.nameOf(name)] = running
		return compiler.Statistic{Running: running, Momentum: cmp.Or(n.Momentum, 0.1), Training: &b.training}
	}
	mean, variance := statistic("running_mean", 0), statistic("running_var", 1)
	variance.Batches = compiler.Counter(0)
	b.tensors[b.nameOf("num_batches_tracked")] = variance.Batches
	return func(x node) node {
		shape := make([]int, max(len(x.Shape()), 2))
		shape[1] = n.Channels
		takes(x, shape...)
		variance := variance
		variance.Samples = x.Shape().TotalSize() / n.Channels
		return normalise(x, 1, compiler.Normalisation{Axes: slices.Delete(axesOf(x), 1, 2), Mean: &mean, Variance: &variance})
	}
}

// LayerNorm gives the last axes of each sample, which have the given Shape, a mean
// of 0 and a variance of 1, and then each element a learnt scale and shift.
type LayerNorm struct {
	Shape   []int
	Epsilon float64 // added to the variance; default 1e-5
}

func (n LayerNorm) build(b *builder) func(node) node {
	require(len(n.Shape) > 0, "it needs a Shape")
	normalise := b.normaliser(n.Epsilon, n.Shape...)
	return func(x node) node {
		first := max(len(x.Shape())-len(n.Shape), 1)
		takes(x, append(make([]int, first), n.Shape...)...)
		return normalise(x, first, compiler.Normalisation{Axes: axesOf(x)[first:]})
	}
}

// normaliser makes a scale and a shift of some shape, which its function applies from an axis on.
func (b *builder) normaliser(epsilon float64, shape ...int) func(x node, axis int, n compiler.Normalisation) node {
	require(epsilon >= 0, "its Epsilon must not be negative, and is %v", epsilon)
	weight, bias := b.param("weight", func() float64 { return 1 }, shape...), b.param("bias", func() float64 { return 0 }, shape...)
	return func(x node, axis int, n compiler.Normalisation) node {
		n.Epsilon = cmp.Or(epsilon, 1e-5)
		centred := expr.Sub(x, along(0, n.Mean.Track(autodiff.Mean(x, n.Axes...)), x))
		scale := times(along(0, autodiff.InverseDeviation(n, centred), x), along(axis, weight, x))
		return expr.Add(times(centred, scale), along(axis, bias, x))
	}
}

func axesOf(x node) (axes []int) {
	for axis := range x.Shape() {
		axes = append(axes, axis)
	}
	return axes
}
