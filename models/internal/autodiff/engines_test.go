package autodiff_test

import (
	"math"
	"math/rand/v2"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/train/machine"
)

func TestAPenaltysGradientDoesNotDependOnEngineOrDtype(t *testing.T) {
	var want []float64
	for _, dtype := range []tensor.Dtype{G.Float64, G.Float32} {
		for _, tape := range []bool{false, true} {
			g, rng := G.NewGraph(), rand.New(rand.NewPCG(5, 5))
			random := func(name string, shape ...int) *G.Node {
				n := G.NewTensor(g, dtype, len(shape), G.WithShape(shape...), G.WithName(name), G.WithInit(G.Zeroes()))
				values.Write(n.Value(), values.Slice[float64](input(G.NewGraph(), rng, shape...).Value()))
				return n
			}
			x, filter := random("x", 3, 2, 6, 5), random("filter", 4, 2, 3, 3)
			y := G.Must(G.Conv2d(x, filter, []int{3, 3}, []int{1, 1}, []int{1, 1}, []int{1, 1}))
			y, _, _, _, _ = G.BatchNorm(y, random("scale", 3, 4, 6, 5), random("bias", 3, 4, 6, 5), 0.9, 1e-3)
			y = G.Must(G.LogSoftMax(G.Must(G.MaxPool2D(y, []int{2, 2}, []int{0, 0}, []int{2, 2})), 1))
			slope, _ := autodiff.Gradients(G.Must(G.Sum(G.Must(G.Sin(y)))), x)
			gradient, err := autodiff.Gradients(G.Must(G.Mean(G.Must(G.Square(slope[0])))), filter)
			if err != nil {
				t.Fatal(err)
			}
			var value G.Value
			G.Read(gradient[0], &value)
			var vm G.VM = machine.New(g)
			if tape {
				vm = G.NewTapeMachine(g)
			}
			got := make([]float64, filter.Shape().TotalSize())
			if err := vm.RunAll(); err != nil || !values.Read(got, value) {
				t.Fatal(dtype, tape, err)
			}
			if want == nil {
				want = got
			}
			for i := range got {
				if !(math.Abs(got[i]-want[i]) <= 1e-4*(1+math.Abs(want[i]))) {
					t.Fatalf("%v, tape %v: element %d is %v, not %v", dtype, tape, i, got[i], want[i])
				}
			}
		}
	}
}
