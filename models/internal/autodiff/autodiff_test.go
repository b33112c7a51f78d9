package autodiff_test

import (
	"math"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/autodiff"
)

func TestFirstAndSecondDerivativesMatchDifferences(t *testing.T) {
	for name, f := range map[string]func(*G.Node) (*G.Node, error){
		"tanh": G.Tanh, "softplus": G.Softplus, "inverse root": G.InverseSqrt, "log2": G.Log2,
		"outer product": func(x *G.Node) (*G.Node, error) { return G.OuterProd(x, G.Must(G.Exp(x))) },
	} {
		data := []float64{0.5, 1.25, 2}
		x := G.NewVector(G.NewGraph(), tensor.Float64, G.WithName("x"), G.WithValue(tensor.New(tensor.WithBacking(data))))
		scalar := G.Must(G.Sum(G.Must(G.Sin(G.Must(f(x))))))
		for order := 1; order <= 2; order++ {
			gradients, err := autodiff.Gradients(scalar, x)
			if err != nil {
				t.Fatal(name, err)
			}
			program, err := compiler.Compile(G.Nodes{scalar, gradients[0]}, compiler.Options{})
			if err != nil {
				t.Fatal(name, err)
			}
			at := func(i int, shift float64) (value, slope float64) {
				data[i] += shift
				if err := program.Run(); err != nil {
					t.Fatal(name, err)
				}
				data[i] -= shift
				return values.Slice[float64](program.Output(0))[0], values.Slice[float64](program.Output(1))[i]
			}
			for i := range data {
				above, _ := at(i, 1e-6)
				below, _ := at(i, -1e-6)
				if _, got := at(i, 0); !(math.Abs(got-(above-below)/2e-6) <= 1e-6*(1+math.Abs(got))) {
					t.Errorf("%s, order %d: slope %d is %v, want %v", name, order, i, got, (above-below)/2e-6)
				}
			}
			scalar = G.Must(G.Sum(G.Must(G.Square(gradients[0]))))
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	g := G.NewGraph()
	x, v := G.NewScalar(g, tensor.Float64, G.WithName("x")), G.NewVector(g, tensor.Float64, G.WithName("v"), G.WithShape(2))
	for _, nodes := range []G.Nodes{{nil, x}, {v, v}, {x, nil}, {G.Must(G.Square(x)), v}} {
		if _, err := autodiff.Gradients(nodes[0], nodes[1]); err == nil {
			t.Errorf("%v has a gradient", nodes)
		}
	}
}
