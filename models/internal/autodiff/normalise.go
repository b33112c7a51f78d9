package autodiff

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
)

// spread repeats x along its axes of length 1, to the shape of like.
func spread(x, like *gorgonia.Node) *gorgonia.Node {
	return compiler.Spread(x, x.Shape().Clone(), like.Shape().Clone())
}

func total(x *gorgonia.Node, axes ...int) *gorgonia.Node { return spread(compiler.Sum(x, axes...), x) }

func softmax(_ gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	op := values.Inspect(y.Op())
	axis := compiler.SoftmaxAxis(op, y.Shape())
	if op.Flag("isLog") {
		return gorgonia.Nodes{minus(adjoint, times(must(gorgonia.Exp(y)), total(adjoint, axis)))}
	}
	return gorgonia.Nodes{times(y, minus(adjoint, total(times(y, adjoint), axis)))}
}

// sparsemax is a projection on the simplex, which moves only within the face that it is on.
func sparsemax(_ gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	axis := y.Dims() - 1
	if given := values.Inspect(y.Op()).Integer("axis"); axis > 1 || given != -1 && given != axis {
		panic("Gorgonia's Sparsemax is right only along the last axis of a vector or a matrix")
	}
	face := must(gorgonia.Gt(y, Constant(y, 0), true))
	return gorgonia.Nodes{times(face, minus(adjoint, must(gorgonia.HadamardDiv(total(times(face, adjoint), axis), total(face, axis)))))}
}

// normalised is the rule of BatchNorm and GroupNorm. Out of training, a batch's own means count for nothing.
func normalised(operands gorgonia.Nodes, y, adjoint *gorgonia.Node) gorgonia.Nodes {
	n := compiler.NormalisationOf(values.Inspect(y.Op()), y.Shape().Clone())
	if n.Variance != nil {
		n.Variance.Momentum = 0 // the op itself updates it
	}
	x, y, adjoint := compiler.Reshape(operands[0], n.Shape), compiler.Reshape(y, n.Shape), compiler.Reshape(adjoint, n.Shape)
	mean := func(x *gorgonia.Node) *gorgonia.Node { return spread(n.Mean.WhileTraining(Mean(x, n.Axes...)), x) }
	slope := InverseDeviation(n, minus(x, spread(Mean(x, n.Axes...), x)))
	dx := times(spread(slope, x), minus(minus(adjoint, mean(adjoint)), times(y, mean(times(y, adjoint)))))
	return gorgonia.Nodes{compiler.Reshape(dx, operands[0].Shape().Clone())}
}

// Mean averages x along some axes, which it keeps with length 1.
func Mean(x *gorgonia.Node, axes ...int) *gorgonia.Node {
	sum := compiler.Sum(x, axes...)
	return times(sum, Constant(x, float64(sum.Shape().TotalSize())/float64(x.Shape().TotalSize())))
}

// InverseDeviation returns 1/√(variance + ε) of what has lost its mean.
func InverseDeviation(n compiler.Normalisation, centred *gorgonia.Node) *gorgonia.Node {
	variance := n.Variance.Track(Mean(must(gorgonia.Square(centred)), n.Axes...))
	return must(gorgonia.Inverse(must(gorgonia.Sqrt(must(gorgonia.Add(variance, Constant(centred, n.Epsilon)))))))
}

func minus(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.Sub(a, b)) }
