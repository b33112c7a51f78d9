package machine_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/train/machine"
)

// attention returns the loss of multi-head self-attention. It transposes the keys by BatchedMatMul's flag, or else by an op.
func (b *builder) attention(batch, length, width, heads int, byFlag bool) *G.Node {
	scaled := func(x *G.Node, terms int) *G.Node {
		var factor G.Value = G.NewF64(1 / math.Sqrt(float64(terms)))
		if b.dtype == G.Float32 {
			factor = G.NewF32(float32(1 / math.Sqrt(float64(terms))))
		}
		return G.Must(G.HadamardProd(x, G.NewConstant(factor)))
	}
	x := scaled(b.param(batch*length, width), width)
	project := func(order ...int) *G.Node {
		y := G.Must(G.Mul(x, b.param(width, width)))
		return G.Must(G.Transpose(G.Must(G.Reshape(y, tensor.Shape{batch, length, heads, width / heads})), order...))
	}
	keyOrder := map[bool][]int{true: {0, 2, 1, 3}, false: {0, 2, 3, 1}}[byFlag]
	scores := G.Must(G.BatchedMatMul(project(0, 2, 1, 3), project(keyOrder...), false, byFlag))
	weights := G.Must(G.SoftMax(scaled(scores, width/heads), 3))
	mixed := G.Must(G.Transpose(G.Must(G.BatchedMatMul(weights, project(0, 2, 1, 3))), 0, 2, 1, 3))
	return squares(G.Mul(G.Must(G.Reshape(mixed, tensor.Shape{batch * length, width})), b.param(width, width)))
}

// differentiated adds the gradients of a loss, and returns where its value is read to.
func (b *builder) differentiated(t testing.TB, loss *G.Node) *G.Value {
	t.Helper()
	value := new(G.Value)
	G.Read(loss, value)
	if _, err := G.Grad(loss, b.params...); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestAttentionAgreesWithItsOps(t *testing.T) {
	for seed := range uint64(12) {
		agree(t, opByOp, seed, func(b *builder) *G.Node {
			heads := 2 + b.IntN(2)
			return b.attention(2+b.IntN(2), b.length(), heads*b.length(), heads, seed%4 < 2)
		})
	}
}

// The sums, the ReLU and its derivative are fused into the products. The tape machine gets this bias's gradient wrong.
func TestBatchedLayersMatchDifferences(t *testing.T) {
	for seed := range uint64(10) {
		b := newBuilder(seed, G.Float64)
		rows, hidden, columns := b.length(), 4*b.length(), b.length()
		x := G.Must(G.BatchedMatMul(b.param(3, 2, rows, 4), b.param(3, 2, 4, hidden)))
		x = G.Must(G.Rectify(G.Must(G.BroadcastAdd(x, b.param(3, 1, 1, hidden), nil, []byte{1, 2}))))
		y := G.Must(G.Add(G.Must(G.BatchedMatMul(x, b.param(3, 2, hidden, columns))), b.param(3, 2, rows, columns)))
		var outputs [2][]float64
		value := new(G.Value)
		G.Read(y, value)
		for i, newMachine := range []func(*G.ExprGraph) G.VM{compiled, opByOp} {
			outputs[i] = results(t, newMachine(b.graph), value, nil)
		}
		if !slices.EqualFunc(outputs[0], outputs[1], func(a, b float64) bool { return math.Abs(a-b) <= 1e-11 }) {
			t.Errorf("seed %d: the outputs differ", seed)
		}
		b.holdToDifferences(t, seed, y)
	}
}

func TestProductsOfTensorsNeitherAllocateNorDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, dtype := range []tensor.Dtype{G.Float32, G.Float64} {
		b := newBuilder(1, dtype)
		tall := G.Must(G.BatchedMatMul(b.param(2, 70, 300), G.Must(G.Rectify(b.param(2, 70, 140))), true))
		clipped := G.Must(G.MinBetween(G.Must(G.MaxBetween(tall, b.param(2, 300, 140))), b.param(2, 300, 140)))
		contracted := squares(G.Tensordot([]int{2, 0}, []int{0, 2}, clipped, b.param(140, 20, 2)))
		loss := b.differentiated(t, G.Must(G.Add(G.Must(G.Add(b.attention(6, 40, 72, 4, true), b.attention(3, 9, 8, 2, false))), contracted)))
		alone := machine.New(b.graph, machine.Threads(1))
		want := results(t, alone, loss, b.params)
		if allocations := testing.AllocsPerRun(3, func() { _ = alone.RunAll() }); allocations > 0 {
			t.Errorf("a run in %v allocates %v times", dtype, allocations)
		}
		for threads := 2; threads <= 4; threads++ {
			if got := results(t, machine.New(b.graph, machine.Threads(threads)), loss, b.params); !slices.Equal(got, want) {
				t.Errorf("in %v, %d threads give other numbers than one", dtype, threads)
			}
		}
	}
}
