package autodiff_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/train/machine"
)

func input(g *G.ExprGraph, rng *rand.Rand, shape ...int) *G.Node {
	data := make([]float64, tensor.Shape(shape).TotalSize())
	for i := range data {
		data[i] = 0.1 + 0.8*rng.Float64()
	}
	return G.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data)), G.WithName(fmt.Sprint("x", len(g.AllNodes()))))
}

// holdToSecondOrder compares with differences the gradient of a function of y, and that of its squared length.
func holdToSecondOrder(t *testing.T, rng *rand.Rand, x, y *G.Node, options ...machine.Option) {
	t.Helper()
	scalar := G.Must(G.Sum(G.Must(G.Sin(G.Must(G.HadamardProd(y, input(x.Graph(), rng, y.Shape()...)))))))
	for order := 1; order <= 2; order++ {
		gradients, err := autodiff.Gradients(scalar, x)
		if err != nil {
			t.Fatal(x.Shape(), err)
		}
		vm, data := machine.New(x.Graph(), append(options, machine.Only(scalar, gradients[0]))...), values.Slice[float64](x.Value())
		at := func(i int, shift float64) (value, slope float64) {
			data[i] += shift
			if err := vm.RunAll(); err != nil {
				t.Fatal(x.Shape(), err)
			}
			data[i] -= shift
			return values.Slice[float64](scalar.Value())[0], values.Slice[float64](gradients[0].Value())[i]
		}
		for range 12 {
			i := rng.IntN(len(data))
			above, _ := at(i, 1e-6)
			below, _ := at(i, -1e-6)
			if value, got := at(i, 0); !(math.Abs(got-(above-below)/2e-6) <= 1e-6*(1+math.Abs(got)+math.Abs(value)/100)) {
				t.Fatalf("%v of %v, order %d: slope %d is %v, want %v", y.Op(), x.Shape(), order, i, got, (above-below)/2e-6)
			}
		}
		scalar = G.Must(G.Sum(G.Must(G.Square(gradients[0]))))
	}
}

func TestLayersMatchDifferencesAtRandomShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pair := func(from, to int) []int { return []int{from + rng.IntN(to-from+1), from + rng.IntN(to-from+1)} }
	softmax := func(f func(*G.Node, ...int) (*G.Node, error)) func(*G.Node) (*G.Node, error) {
		return func(x *G.Node) (*G.Node, error) { return f(x, rng.IntN(x.Dims()+1)-1) }
	}
	for _, c := range []struct {
		name  string
		image bool
		f     func(*G.Node) (*G.Node, error)
	}{
		{"Slice", false, func(x *G.Node) (*G.Node, error) { return G.Slice(x, G.S(1, 3)) }},
		{"Concat", false, func(x *G.Node) (*G.Node, error) { return G.Concat(rng.IntN(x.Dims()), x, G.Must(G.Exp(x))) }},
		{"SoftMax", false, softmax(G.SoftMax)},
		{"LogSoftMax", false, softmax(G.LogSoftMax)},
		{"BinaryXent", false, func(x *G.Node) (*G.Node, error) { return G.BinaryXent(x, input(x.Graph(), rng, x.Shape()...)) }},
		{"log(1 + x)", false, func(x *G.Node) (*G.Node, error) {
			return G.HadamardProd(G.Must(G.Exp(x)), G.Must(G.Log(G.Must(G.Add(G.NewConstant(1.0), G.Must(G.Square(x)))))))
		}},
		{"ByIndices", false, func(x *G.Node) (*G.Node, error) {
			return G.ByIndices(x, G.NodeFromAny(x.Graph(), tensor.New(tensor.WithBacking(append(pair(0, 2), pair(0, 2)...))), G.WithName("i")), rng.IntN(x.Dims()))
		}},
		{"Conv2d", true, func(x *G.Node) (*G.Node, error) {
			kernel := pair(1, 3)
			return G.Conv2d(x, input(x.Graph(), rng, 2, x.Shape()[1], kernel[0], kernel[1]), kernel, pair(0, 2), pair(1, 2), pair(1, 2))
		}},
		{"MaxPool2D", true, func(x *G.Node) (*G.Node, error) { return G.MaxPool2D(x, pair(2, 3), pair(0, 1), pair(1, 3)) }},
		{"AveragePool2D", true, func(x *G.Node) (*G.Node, error) {
			return G.AveragePool2D(x, pair(2, 3), append(pair(0, 1), pair(0, 1)...), pair(1, 3))
		}},
		{"GlobalAveragePool2D", true, G.GlobalAveragePool2D},
		{"Conv1d", true, func(x *G.Node) (*G.Node, error) {
			return G.Conv1d(x, input(x.Graph(), rng, 9, x.Shape()[1], 1, 3), 3, 1, 2, 1)
		}},
		{"MaxPool1D", true, func(x *G.Node) (*G.Node, error) { return G.MaxPool1D(x, 3, 1, 2) }},
		{"Im2Col", true, func(x *G.Node) (*G.Node, error) { return G.Im2Col(x, pair(1, 3), pair(0, 2), pair(1, 3), pair(1, 2)) }},
		{"Conv2d of its own filter", true, func(x *G.Node) (*G.Node, error) {
			return G.Conv2d(x, x, x.Shape()[2:].Clone(), pair(0, 2), pair(1, 2), nil)
		}},
		{"Unconcat", true, func(x *G.Node) (*G.Node, error) {
			parts, err := G.Unconcat(G.Must(G.Concat(2, x, G.Must(G.Exp(x)))), 2, 2)
			return G.HadamardProd(G.Must(parts[0], err), parts[1])
		}},
		{"Upsample2D", true, func(x *G.Node) (*G.Node, error) { return G.Upsample2D(x, 1+rng.IntN(3)) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			for range 20 {
				shape := append(pair(3, 5), pair(3, 4)...)[:1+rng.IntN(3)]
				if c.image {
					shape = append(pair(1, 3), pair(5, 8)...)
				}
				x := input(G.NewGraph(), rng, shape...)
				holdToSecondOrder(t, rng, x, G.Must(c.f(x)))
			}
		})
	}
}

// For y = mx, Σy²/2 has the gradient m²x, whose sum has the gradient m².
func TestDropoutsDerivativesUseItsMask(t *testing.T) {
	for _, p := range []float64{0, 0.2, 0.7} {
		x := input(G.NewGraph(), rand.New(rand.NewPCG(2, 2)), 5, 8)
		y := G.Must(G.Dropout(x, p))
		first, _ := autodiff.Gradients(G.Must(G.Sum(G.Must(G.Square(y)))), x)
		second, err := autodiff.Gradients(G.Must(G.Sum(first[0])), x)
		if err != nil {
			t.Fatal(err)
		}
		var dropped, curvature G.Value
		G.Read(y, &dropped)
		G.Read(second[0], &curvature)
		for _, vm := range []G.VM{machine.New(x.Graph()), G.NewTapeMachine(x.Graph())} {
			if err := vm.RunAll(); err != nil {
				t.Fatal(err)
			}
			for i, got := range values.Slice[float64](curvature) {
				if kept := min(math.Ceil(values.Slice[float64](dropped)[i]), 1); math.Abs(got-2*kept/(1-p)/(1-p)) > 1e-12 {
					t.Fatalf("%T, p = %v: element %d has the curvature %v", vm, p, i, got)
				}
			}
		}
	}
}

func TestBatchNormsDerivativesFollowTheMode(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	g := G.NewGraph()
	x := input(g, rng, 4, 3, 2, 5)
	y, _, _, op, _ := G.BatchNorm(x, input(g, rng, 1, 3, 1, 1), input(g, rng, 1, 3, 1, 1), 0.9, 1e-5)
	if err := op.SetStats(input(g, rng, 3).Value().(tensor.Tensor), input(g, rng, 3).Value().(tensor.Tensor)); err != nil {
		t.Fatal(err)
	}
	holdToSecondOrder(t, rng, x, y, machine.EvalMode())
}

func TestAnUntrustedOpIsRefusedByName(t *testing.T) {
	g, rng := G.NewGraph(), rand.New(rand.NewPCG(3, 3))
	x, cube := input(g, rng, 4, 3), input(g, rng, 4, 1, 3)
	integers := func(numbers ...int) *G.Node {
		return G.NodeFromAny(g, tensor.New(tensor.WithShape(len(numbers)), tensor.WithBacking(numbers)), G.WithName(fmt.Sprint(numbers)))
	}
	stock, _ := G.Grad(G.Must(G.Sum(G.Must(G.Sin(G.Must(G.SoftMax(x)))))), x)
	for name, y := range map[string]*G.Node{
		"Sparsemax":     G.Must(G.Sparsemax(x, 0)),
		"ConvType":      G.Must(G.ConvType(G.Must(G.ConvType(x, G.Float64, G.Int)), G.Int, G.Float64)),
		"CTCLoss":       G.Must(G.CTCLoss(G.Must(G.HadamardProd(cube, G.Must(G.Mean(x)))), integers(1, 2), integers(4), integers(2), G.ReductionSum)),
		"YOLOv3":        G.Must(G.YOLOv3(G.Must(G.HadamardProd(input(g, rng, 1, 6, 2, 2), G.Must(G.Mean(x)))), []float32{1, 1}, []int{0}, 8, 1, 0.5)),
		"gorgonia.Grad": stock[0],
	} {
		if !y.IsScalar() {
			y = G.Must(G.Sum(y))
		}
		if _, err := autodiff.Gradients(y, x); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
