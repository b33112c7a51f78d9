package gan

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/nn"
)

// frechet measures the Fréchet distance to fixed images, between Gaussians fitted to the
// features of a random convolutional network, which is the same in every run.
type frechet struct {
	input   expr.Node
	program compiler.Program

	mean     []float64
	root     dense.Matrix // times its transpose, the covariance
	variance float64
}

const features = 64

// newFrechet takes standardised rows, and panics as the helpers of package expr do.
func newFrechet(rows []float64, shape [3]int) *frechet {
	layers, size := unflatten(shape), shape
	for _, channels := range []int{features / 4, features / 2, features} {
		pool := []int{min(size[1], 2), min(size[2], 2)}
		layers = append(layers, nn.Conv{In: size[0], Out: channels, Kernel: []int{3}, Pad: []int{1}, NoBias: true}, nn.ReLU{}, nn.MaxPool{Kernel: pool})
		size = [3]int{channels, size[1] / pool[0], size[2] / pool[1]}
	}
	b, batch := expr.NewBuilder(tensor.Float32), min(max((1<<18)/(shape[1]*shape[2]), 1), 64)
	f := &frechet{input: b.Zeros("images", batch, shape[0]*shape[1]*shape[2])}
	network := must(nn.New(b.Graph, b.Dtype, "features", rand.New(rand.NewPCG(1, 1)), layers...))
	f.program = must(compiler.Compile(gorgonia.Nodes{autodiff.Mean(must(network.Apply(f.input)), 2, 3)}, compiler.Options{}))

	var covariance dense.Matrix
	f.mean, covariance = f.fit(rows)
	variances, axes := covariance.Eigen()
	f.root, f.variance = dense.Zeros(features, features), floats.Sum(variances)
	f.root.Gonum().Apply(func(_, j int, x float64) float64 { return x * math.Sqrt(max(variances[j], 0)) }, axes)
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fit returns the mean and covariance of the rows' features.
func (f *frechet) fit(rows []float64) (mean []float64, covariance dense.Matrix) {
	var all []float64
	for batch := range slices.Chunk(rows, f.input.Shape().TotalSize()) {
		values.Write(f.input.Value(), batch)
		_ = f.program.Run() // its only input is bound
		all = append(all, values.Floats(f.program.Output(0))[:len(batch)/f.input.Shape()[1]*features]...)
	}
	mean, second := moments(dense.New(len(all)/features, features, all))
	return mean, rankOne(second, -1, mat.NewVecDense(features, mean))
}

// distance is the squared one, as a share of the total variance of the fixed images' features.
func (f *frechet) distance(rows []float64) float64 {
	mean, covariance := f.fit(rows)
	total := math.Pow(floats.Distance(mean, f.mean, 2), 2) + f.variance + mat.Trace(covariance.Gonum())
	if math.IsNaN(total) {
		return total
	}
	products, _ := f.root.T().Times(covariance).Times(f.root).Eigen()
	for _, product := range products {
		total -= 2 * math.Sqrt(max(product, 0))
	}
	return max(total, 0) / cmp.Or(f.variance, 1)
}
