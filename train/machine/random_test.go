package machine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/train/machine"
)

// builder grows a random graph. The same seed gives the same graph and values.
type builder struct {
	*rand.Rand
	graph  *G.ExprGraph
	dtype  tensor.Dtype
	params G.Nodes
	made   G.Nodes // matrices, for reuse

	noReshape bool // the tape machine gets some graphs with Reshape wrong
}

func newBuilder(seed uint64, dtype tensor.Dtype) *builder {
	return &builder{Rand: rand.New(rand.NewPCG(seed, 7)), graph: G.NewGraph(), dtype: dtype}
}

func (b *builder) param(shape ...int) *G.Node {
	numbers := make([]float64, tensor.Shape(shape).TotalSize())
	for i := range numbers {
		numbers[i] = b.NormFloat64() / 2
	}
	value := values.Wrap(numbers, shape)
	if b.dtype == tensor.Float32 {
		value = values.Wrap(make([]float32, len(numbers)), shape)
		values.Write(value, numbers)
	}
	n := G.NewTensor(b.graph, b.dtype, len(shape), G.WithShape(shape...), G.WithName(fmt.Sprint("p", len(b.params))), G.WithValue(value))
	b.params = append(b.params, n)
	return n
}

func (b *builder) length() int { return []int{2, 3, 5, 8, 17, 33}[b.IntN(6)] }

func (b *builder) matrix(rows, columns, depth int) *G.Node {
	for _, n := range b.made {
		if n.Shape().Eq(tensor.Shape{rows, columns}) && b.IntN(4) == 0 {
			return n
		}
	}
	var n *G.Node
	if depth == 0 {
		n = b.param(rows, columns)
	} else {
		n = G.Must(b.op(rows, columns, depth-1))
	}
	b.made = append(b.made, n)
	return n
}

func (b *builder) op(rows, columns, depth int) (*G.Node, error) {
	same := func() *G.Node { return b.matrix(rows, columns, depth) }
	positive := func() *G.Node {
		x := G.Must(G.Square(same()))
		return G.Must(G.Add(x, G.NewConstant(map[tensor.Dtype]G.Value{G.Float32: G.NewF32(0.5), G.Float64: G.NewF64(0.5)}[b.dtype])))
	}
	small := func() *G.Node { return G.Must(G.Tanh(same())) }
	k := b.length()
	switch b.IntN(16) {
	case 0:
		return []func(*G.Node) (*G.Node, error){G.Neg, G.Abs, G.Sin, G.Cos, G.Sigmoid, G.Softplus, G.Rectify}[b.IntN(7)](same())
	case 1:
		return []func(*G.Node) (*G.Node, error){G.Sqrt, G.Log, G.Log1p, G.Log2, G.Inverse, G.InverseSqrt}[b.IntN(6)](positive())
	case 2:
		return []func(*G.Node) (*G.Node, error){G.Exp, G.Expm1, G.Cube}[b.IntN(3)](small())
	case 3:
		return []func(a, b *G.Node) (*G.Node, error){G.Add, G.Sub, G.HadamardProd}[b.IntN(3)](same(), same())
	case 4:
		return G.HadamardDiv(same(), positive())
	case 5:
		return G.Mul(b.matrix(rows, k, depth), b.param(k, columns))
	case 6: // a dense layer
		product := G.Must(G.Mul(b.matrix(rows, k, depth), b.param(k, columns)))
		return G.Rectify(G.Must(G.BroadcastAdd(product, b.param(1, columns), nil, []byte{0})))
	case 7:
		return G.BroadcastHadamardProd(same(), G.Must(G.Mean(b.matrix(rows, k, depth), 1)), nil, []byte{1})
	case 8:
		return G.BroadcastSub(G.Must(G.Sum(b.matrix(k, columns, depth), 0)), same(), []byte{0}, nil)
	case 9:
		return G.Transpose(G.Must(G.Tanh(b.matrix(columns, rows, depth))))
	case 10:
		if b.noReshape {
			return same(), nil
		}
		return G.Reshape(G.Must(G.Tanh(b.matrix(columns, rows, depth))), tensor.Shape{rows, columns})
	case 11:
		both := G.Must(G.Concat(1, same(), b.matrix(rows, k, depth)))
		return G.Slice(both, nil, G.S(1, columns+1))
	case 12:
		return G.HadamardProd(G.Must(G.Mean(b.matrix(k, columns, depth))), same())
	case 13:
		return G.BroadcastAdd(same(), G.Must(G.Mul(b.matrix(rows, k, depth), b.param(k))), nil, []byte{1})
	case 14:
		return G.LeakyRelu(same(), 0.2)
	default: // not compiled
		return G.BroadcastSub(same(), G.Must(G.Max(b.param(rows, k), 1)), nil, []byte{1})
	}
}

// results runs vm twice and returns the loss and then every gradient.
func results(t *testing.T, vm G.VM, loss *G.Value, params G.Nodes) (all []float64) {
	t.Helper()
	for range 2 {
		vm.Reset()
		if err := vm.RunAll(); err != nil {
			t.Fatal(err)
		}
	}
	all = floats(t, *loss)
	for _, p := range params {
		gradient, err := p.Grad()
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, floats(t, gradient)...)
	}
	return all
}

func floats(t *testing.T, v G.Value) []float64 {
	t.Helper()
	out := make([]float64, v.Shape().TotalSize())
	if !values.Read(out, v) {
		t.Fatalf("cannot read %v", v)
	}
	return out
}

// interpreter runs each op's own Do on copies of its operands. Unlike the tape
// machine, it never overwrites a value that a reshape still shares.
type interpreter struct {
	G.VM
	graph *G.ExprGraph
}

func (interpreter) Reset() {}

func (vm interpreter) RunAll() error {
	for _, n := range vm.graph.AllNodes() {
		var args []G.Value
		for _, child := range values.Children(n) {
			arg, err := G.CloneValue(child.Value())
			if err != nil {
				return err
			}
			args = append(args, arg)
		}
		if into := values.ReadTarget(n); into != nil {
			*into = args[0]
		} else if !values.IsLeaf(n) {
			value, err := n.Op().Do(args...)
			if err = errors.Join(err, G.UnsafeLet(n, value)); err != nil {
				return err
			}
		}
	}
	return nil
}

func compiled(g *G.ExprGraph) G.VM { return machine.New(g) }
func tape(g *G.ExprGraph) G.VM     { return G.NewTapeMachine(g) }
func opByOp(g *G.ExprGraph) G.VM   { return interpreter{graph: g} }

// agree builds a loss twice, and compares it and its gradients on two machines.
func agree(t *testing.T, reference func(*G.ExprGraph) G.VM, seed uint64, build func(*builder) *G.Node) {
	t.Helper()
	dtype, tolerance := tensor.Float64, 1e-7
	if seed%2 == 1 {
		dtype, tolerance = tensor.Float32, 1e-3
	}
	run := func(newMachine func(*G.ExprGraph) G.VM) []float64 {
		b := newBuilder(seed, dtype)
		loss := build(b)
		var value G.Value
		G.Read(loss, &value)
		if _, err := G.Grad(loss, b.params...); err != nil {
			t.Fatal(err)
		}
		return results(t, newMachine(b.graph), &value, b.params)
	}
	got, want := run(compiled), run(reference)
	slack := max(slices.Max(want), -slices.Min(want)) / 100
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*(math.Abs(want[i])+slack)) {
			t.Errorf("seed %d, %v: number %d of %d is %v, want %v", seed, dtype, i, len(want), got[i], want[i])
			return
		}
	}
}

func (b *builder) loss() *G.Node {
	return G.Must(G.Mean(G.Must(G.Sin(b.matrix(b.length(), b.length(), 1+b.IntN(4))))))
}

func TestRandomGraphsAgreeWithTheirOps(t *testing.T) {
	for seed := range uint64(400) {
		agree(t, opByOp, seed, (*builder).loss)
	}
}

func TestRandomGraphsAgreeWithTheTape(t *testing.T) {
	for seed := range uint64(400) {
		agree(t, tape, 1000+seed, func(b *builder) *G.Node {
			b.noReshape = true
			return b.loss()
		})
	}
}
