package machine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/train/machine"
)

func squares(x *G.Node, err error) *G.Node { return G.Must(G.Sum(G.Must(G.Square(G.Must(x, err))))) }

func TestOtherOpsAgreeWithTheTape(t *testing.T) {
	for name, build := range map[string]func(*builder) *G.Node{
		"scalars": func(b *builder) *G.Node {
			x, y := b.param(), b.param()
			return G.Must(G.Add(G.Must(G.Abs(x)), G.Must(G.Mul(G.Must(G.Exp(x)), y))))
		},
		"inner product": func(b *builder) *G.Node {
			return G.Must(G.Mul(G.Must(G.Mul(b.param(5), b.param(5, 9))), b.param(9)))
		},
		"softmax": func(b *builder) *G.Node { return squares(G.SoftMax(b.param(4, 6))) },
		"power": func(b *builder) *G.Node {
			return squares(G.Pow(G.Must(G.Exp(b.param(4, 6))), b.param(4, 6)))
		},
		"comparisons": func(b *builder) *G.Node {
			x, y := b.param(4, 6), b.param(4, 6)
			total := G.Must(G.Add(x, y))
			for i, compare := range []func(a, b *G.Node, same bool) (*G.Node, error){G.Lt, G.Lte, G.Gt, G.Gte, G.Eq, G.Ne} {
				weighted := G.Must(G.HadamardProd(G.Must(compare(x, y, true)), b.param(4, 6)))
				total = G.Must([]func(a, b *G.Node) (*G.Node, error){G.Add, G.Sub}[i%2](total, weighted))
			}
			return squares(total, nil)
		},
		"batched product": func(b *builder) *G.Node { return squares(G.BatchedMatMul(b.param(2, 3, 4), b.param(2, 4, 5))) },
		"sums of a cube": func(b *builder) *G.Node {
			x := G.Must(G.Sin(b.param(3, 4, 5)))
			return G.Must(G.Add(squares(G.Sum(x, 1)), squares(G.Sum(x, 0, 2))))
		},
		"permutation": func(b *builder) *G.Node {
			return squares(G.HadamardProd(G.Must(G.Transpose(b.param(3, 4, 5), 2, 0, 1)), b.param(5, 3, 4)))
		},
		"row": func(b *builder) *G.Node { return squares(G.Slice(b.param(4, 6), G.S(2))) },
		"convolution": func(b *builder) *G.Node {
			x := G.Must(G.Conv2d(b.param(2, 2, 6, 6), b.param(3, 2, 3, 3), tensor.Shape{3, 3}, []int{1, 1}, []int{1, 1}, []int{1, 1}))
			x = G.Must(G.Rectify(G.Must(G.BroadcastAdd(x, b.param(1, 3, 1, 1), nil, []byte{0, 2, 3}))))
			return squares(G.MaxPool2D(x, tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2}))
		},
		"batch norm": func(b *builder) *G.Node {
			y, _, _, _, err := G.BatchNorm(b.param(4, 3, 2, 2), b.param(1, 3, 1, 1), b.param(1, 3, 1, 1), 0.9, 1e-5)
			b.params = b.params[:1]
			return squares(G.Sin(G.Must(y, err)))
		},
		"integer indices": func(b *builder) *G.Node {
			rows := G.NewVector(b.graph, tensor.Int, G.WithName("rows"), G.WithValue(tensor.New(tensor.WithBacking([]int{2, 0}))))
			return squares(G.ByIndices(b.param(4, 6), rows, 0))
		},
	} {
		t.Run(name, func(t *testing.T) {
			agree(t, tape, 1, build)
			agree(t, tape, 2, build)
		})
	}
}

// Stock solvers zero gradients, which here are one shared node and a constant.
func TestSolversMayWriteToGradients(t *testing.T) {
	g := G.NewGraph()
	x, y, z := scalar(g, "x", 1), scalar(g, "y", 2), scalar(g, "z", 0)
	loss := G.Must(G.Add(G.Must(G.Square(G.Must(G.Add(x, y)))), z))
	if _, err := G.Grad(loss, x, y, z); err != nil {
		t.Fatal(err)
	}
	vm, solver := machine.New(g), G.NewVanillaSolver(G.WithLearnRate(0.125))
	for range 2 {
		if err := vm.RunAll(); err != nil {
			t.Fatal(err)
		}
		if err := solver.Step(G.NodesToValueGrads(G.Nodes{x, y, z})); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := fmt.Sprint(x.Value(), y.Value(), z.Value(), loss.Value()), "-0.125 0.875 -0.25 2.125"; got != want {
		t.Errorf("x, y, z and the loss are %s, want %s", got, want)
	}
}

func scalar(g *G.ExprGraph, name string, value float64) *G.Node {
	return G.NewScalar(g, tensor.Float64, G.WithName(name), G.WithValue(value))
}

func TestRunsSeeLet(t *testing.T) {
	g := G.NewGraph()
	x := G.NewMatrix(g, tensor.Float64, G.WithName("x"), G.WithShape(3, 2))
	row := G.Must(G.Slice(x, G.S(0)))
	total := G.Must(G.Sum(row))
	vm := machine.New(g)
	if err := vm.RunAll(); err == nil || !strings.Contains(err.Error(), "no value is bound to x") {
		t.Errorf("an unbound input gives %v", err)
	}
	transposed := tensor.New(tensor.WithShape(2, 3), tensor.WithBacking([]float64{1, 2, 3, 10, 20, 30}))
	if err := transposed.T(); err != nil {
		t.Fatal(err)
	}
	for i, step := range []struct {
		err  func() error
		want float64
	}{
		{func() error { return G.Let(x, tensor.Ones(tensor.Float64, 3, 2)) }, 2},
		{func() error { return G.Let(x, transposed) }, 11},
		{func() error { return G.UnsafeLet(row, G.S(2)) }, 33},
		{func() error { return G.UnsafeLet(row, G.S(1)) }, 22},
	} {
		if err := step.err(); err != nil {
			t.Fatal(err)
		}
		if err := vm.RunAll(); err != nil || total.Value().Data() != step.want {
			t.Errorf("change %d: got %v (%v), want %v", i, total.Value(), err, step.want)
		}
	}
}

func TestResultCanBeFedBack(t *testing.T) {
	var ends [][]float64
	for _, newMachine := range []func(*G.ExprGraph) G.VM{compiled, tape} {
		b := newBuilder(1, tensor.Float64)
		x := b.param(9, 20)
		y := G.Must(G.Mul(x, b.param(20, 20)))
		vm := newMachine(b.graph)
		for range 3 {
			vm.Reset()
			if err := errors.Join(vm.RunAll(), G.Let(x, y.Value())); err != nil {
				t.Fatal(err)
			}
		}
		ends = append(ends, floats(t, x.Value()))
	}
	if !slices.EqualFunc(ends[0], ends[1], func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
		t.Errorf("got %v, want %v", ends[0], ends[1])
	}
}

func TestDropoutFollowsTheMode(t *testing.T) {
	g := G.NewGraph()
	x := G.NewVector(g, tensor.Float64, G.WithName("x"), G.WithShape(200), G.WithInit(G.Ones()))
	y := G.Must(G.Dropout(x, 0.5))
	for dropped, option := range map[bool]machine.Option{true: {}, false: machine.EvalMode()} {
		if err := machine.New(g, option).RunAll(); err != nil || slices.Contains(floats(t, y.Value()), 0) != dropped {
			t.Errorf("dropping should be %v; got %v (%v)", dropped, y.Value(), err)
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	g := G.NewGraph()
	for _, vm := range []G.VM{machine.New(nil), machine.New(g, machine.Threads(0)), machine.New(g, machine.Only(nil))} {
		if vm.RunAll() == nil {
			t.Errorf("%+v ran", vm)
		}
	}
}

func ExampleNew() {
	g := G.NewGraph()
	x := G.NewScalar(g, tensor.Float64, G.WithName("x"), G.WithValue(3.0))
	loss := G.Must(G.Square(x))
	if _, err := G.Grad(loss, x); err != nil {
		panic(err)
	}

	vm := machine.New(g) // was G.NewTapeMachine(g)
	if err := vm.RunAll(); err != nil {
		panic(err)
	}
	gradient, _ := x.Grad()
	fmt.Println(loss.Value(), gradient)
	// Output: 9 6
}

func TestALossAddedLaterWaitsForItsTarget(t *testing.T) {
	g := G.NewGraph()
	x := G.NewVector(g, G.Float64, G.WithShape(2), G.WithName("x"), G.WithInit(G.RangedFrom(2)))
	out := G.Must(G.Square(x))
	vm := machine.New(g)
	target := G.NewScalar(g, G.Float64, G.WithName("target"))
	loss := G.Must(G.Sum(G.Must(G.Sub(out, target))))
	if err := vm.RunAll(); err != nil || !slices.Equal(values.Slice[float64](out.Value()), []float64{4, 9}) || loss.Value() != nil {
		t.Fatalf("before the target: %v and %v (%v)", out.Value(), loss.Value(), err)
	}
	if err := errors.Join(G.Let(target, 1.0), vm.RunAll()); err != nil || loss.Value().Data() != 11.0 {
		t.Errorf("after it: %v (%v)", loss.Value(), err)
	}
}

// The compiler computes such products as their transposes, so the later ops get columns where they had rows.
func TestSmallBatchesThroughLargeLayersAgreeWithTheirOps(t *testing.T) {
	for seed, activation := range []func(*G.Node) (*G.Node, error){G.Rectify, G.Sigmoid} {
		agree(t, opByOp, uint64(seed), func(b *builder) *G.Node {
			batch, inputs, hidden := 24+b.IntN(10), 600+b.IntN(10), 440+b.IntN(10)
			x := G.Must(G.Mul(G.Must(G.Softplus(b.param(batch, inputs))), b.param(inputs, hidden)))
			x = G.Must(activation(G.Must(G.BroadcastAdd(x, b.param(1, hidden), nil, []byte{0}))))
			return squares(G.Mul(G.Must(G.Reshape(x, tensor.Shape{hidden, batch})), b.param(batch, 3)))
		})
	}
}
