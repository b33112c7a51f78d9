package machine_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/train/machine"
)

func (b *builder) pair(from, to int) []int {
	return []int{from + b.IntN(to-from+1), from + b.IntN(to-from+1)}
}

func (b *builder) indices(count, below int) *G.Node {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = b.IntN(below)
	}
	return G.NodeFromAny(b.graph, tensor.New(tensor.WithShape(count), tensor.WithBacking(numbers)), G.WithName(fmt.Sprint("indices", len(b.graph.AllNodes()))))
}

const kindsOfLayer = 12

// layer applies one of Gorgonia's layers to images.
func (b *builder) layer(kind int, x *G.Node) (*G.Node, error) {
	shape := x.Shape()
	kernel := []int{min(shape[2], 1+b.IntN(3)), min(shape[3], 1+b.IntN(3))}
	switch kind {
	case 0, 1:
		outputs := []int{2, 5, 8, 19}[b.IntN(4)]
		y := G.Must(G.Conv2d(x, b.param(outputs, shape[1], kernel[0], kernel[1]), kernel, b.pair(1, 2), b.pair(1, 2), b.pair(1, 2)))
		return G.BroadcastAdd(y, b.param(1, outputs, 1, 1), nil, []byte{0, 2, 3})
	case 2:
		return G.Rectify(x)
	case 3:
		return G.LeakyRelu(x, []float64{0.2, 0.01, 1.5, -0.5}[b.IntN(4)])
	case 4:
		return G.MaxPool2D(x, kernel, []int{kernel[0] / 2, kernel[1] / 2}, b.pair(1, 2))
	case 5:
		return G.AveragePool2D(x, kernel, b.pair(0, 1), b.pair(1, 2))
	case 6:
		return G.Upsample2D(x, 2)
	case 7:
		return []func(*G.Node, ...int) (*G.Node, error){G.SoftMax, G.LogSoftMax}[b.IntN(2)](x, b.IntN(4))
	case 8:
		y, _, _, _, err := G.BatchNorm(x, b.param(1, shape[1], 1, 1), b.param(1, shape[1], 1, 1), 0.9, 1e-2)
		return y, err
	case 9:
		if shape[1:].TotalSize() > 256 { // its own Do is wrong on large groups
			return x, nil
		}
		return G.GroupNorm(x, b.param(shape...), b.param(shape...), 1, shape[1], 1e-2)
	case 10:
		rows := G.Must(G.ByIndices(x, b.indices(3, shape[0]), 0)) // its own Do fails along an inner axis
		return G.ByIndices(rows, b.indices(4, shape[3]), 3)
	}
	return G.Add(G.Must(G.Tanh(x)), b.param(shape...))
}

func (b *builder) stack() *G.Node {
	x := b.param([]int{2, 3, 16, 17}[b.IntN(4)], 1+b.IntN(5), 4+b.IntN(4), 4+b.IntN(4))
	for range 1 + b.IntN(4) {
		if x = G.Must(b.layer(b.IntN(kindsOfLayer), x)); slices.Min(x.Shape()[2:]) < 3 {
			break
		}
	}
	return x
}

func TestStacksOfLayersAgreeWithTheirOps(t *testing.T) {
	for seed := range uint64(300) {
		var outputs [2][]float64
		for i, newMachine := range []func(*G.ExprGraph) G.VM{compiled, opByOp} {
			b := newBuilder(seed, []tensor.Dtype{G.Float64, G.Float32}[seed%2])
			var value G.Value
			G.Read(b.stack(), &value)
			outputs[i] = results(t, newMachine(b.graph), &value, nil)
		}
		if !slices.EqualFunc(outputs[0], outputs[1], func(a, b float64) bool { return math.Abs(a-b) <= []float64{1e-11, 2e-4}[seed%2]*(1+math.Abs(b)) }) {
			t.Errorf("seed %d: the outputs differ", seed)
		}
	}
}

// Several of the ops that gorgonia.Grad adds are wrong, and the machine gives the true gradient in their place.
func TestGradOfLayersMatchesDifferences(t *testing.T) {
	for seed := range uint64(200) {
		b := newBuilder(seed, G.Float64)
		b.holdToDifferences(t, seed, b.stack())
	}
}

// holdToDifferences checks one element of each gradient of a function of y.
func (b *builder) holdToDifferences(t *testing.T, seed uint64, y *G.Node) {
	t.Helper()
	loss := G.Must(G.Sum(G.Must(G.Sin(G.Must(G.Add(y, b.param(y.Shape()...)))))))
	gradients, err := G.Grad(loss, b.params...)
	if err != nil {
		t.Fatal(seed, err)
	}
	vm := machine.New(b.graph)
	for j, param := range b.params {
		data := values.Slice[float64](param.Value())
		i := b.IntN(len(data))
		at := func(shift float64) float64 {
			data[i] += shift
			if err := vm.RunAll(); err != nil {
				t.Fatal(seed, err)
			}
			data[i] -= shift
			return floats(t, loss.Value())[0]
		}
		want := (at(1e-7) - at(-1e-7)) / 2e-7
		if at(0); !(math.Abs(floats(t, gradients[j].Value())[i]-want) <= 2e-4*(1+math.Abs(want))) {
			t.Errorf("seed %d, %s: the slope is %v, want %v", seed, param.Name(), floats(t, gradients[j].Value())[i], want)
		}
	}
}

func TestGradOfDropoutUsesItsMask(t *testing.T) {
	b := newBuilder(1, G.Float64)
	x := b.param(50, 3, 9, 7)
	y, value := G.Must(G.Dropout(x, 0.2)), new(G.Value)
	G.Read(y, value)
	if _, err := G.Grad(G.Must(G.Sum(y)), x); err != nil {
		t.Fatal(err)
	}
	all, inputs, dropped := results(t, machine.New(b.graph), value, b.params), floats(t, x.Value()), 0
	for i, slope := range all[len(inputs):] {
		if slope == 0 {
			dropped++
		}
		if slope != 0 && slope != 1.25 || all[i] != slope*inputs[i] {
			t.Fatalf("%v becomes %v, with the slope %v", inputs[i], all[i], slope)
		}
	}
	if share := float64(dropped) / float64(len(inputs)); math.Abs(share-0.2) > 0.025 {
		t.Errorf("%v of the elements are dropped", share)
	}
}

// batchSizes put the channels last in memory, and the samples.
var batchSizes = []int{5, 70}

// network returns the loss of a network with every kind of layer, large enough to share among threads.
func network(t testing.TB, dtype tensor.Dtype, samples int, dropout float64) (*builder, *G.Value) {
	b := newBuilder(3, dtype)
	x := b.param(samples, 5, 20, 20)
	for kind := range kindsOfLayer {
		if kind == 10 {
			kind = 0 // the rows below are looked up instead
		}
		x = G.Must(b.layer(kind, x))
	}
	x = G.Must(G.Dropout(G.Must(G.Reshape(x, tensor.Shape{samples, x.Shape().TotalSize() / samples})), dropout))
	x = G.Must(G.ByIndices(x, b.indices(300, samples), 0))
	for _, width := range []int{150, 110, 1} {
		x = G.Must(G.Mul(x, b.param(x.Shape()[1], width)))
		x = G.Must(G.LeakyRelu(G.Must(G.BroadcastAdd(x, b.param(1, width), nil, []byte{0})), float64(width%2)/4))
	}
	loss, value := G.Must(G.Mean(G.Must(G.Softplus(x)))), new(G.Value)
	G.Read(loss, value)
	if _, err := G.Grad(loss, b.params...); err != nil {
		t.Fatal(err)
	}
	return b, value
}

func TestThreadsDoNotChangeResults(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, samples := range batchSizes {
		b, loss := network(t, G.Float32, samples, 0)
		want := results(t, machine.New(b.graph, machine.Threads(1)), loss, b.params)
		if !slices.ContainsFunc(want[1:1000], func(slope float64) bool { return slope != 0 }) {
			t.Fatal("no gradient reaches the input")
		}
		for threads := 2; threads <= 4; threads++ {
			if got := results(t, machine.New(b.graph, machine.Threads(threads)), loss, b.params); !slices.Equal(got, want) {
				t.Errorf("on %d samples, %d threads give other numbers than one", samples, threads)
			}
		}
	}
}

func TestRunsDoNotAllocate(t *testing.T) {
	for _, dtype := range []tensor.Dtype{G.Float32, G.Float64} {
		for _, samples := range batchSizes {
			b, loss := network(t, dtype, samples, 0.3)
			vm := machine.New(b.graph)
			results(t, vm, loss, b.params)
			if allocations := testing.AllocsPerRun(3, func() { _ = vm.RunAll() }); allocations > 0 {
				t.Errorf("a run on %d samples in %v allocates %v times", samples, dtype, allocations)
			}
		}
	}
}

func TestIndicesOutOfRangeAreAnError(t *testing.T) {
	for want, build := range map[string]func(b *builder, indices *G.Node) (*G.Node, error){
		"outside 0 to 2":   func(b *builder, indices *G.Node) (*G.Node, error) { return G.ByIndices(b.param(3, 2), indices, 0) },
		"but its value is": func(b *builder, _ *G.Node) (*G.Node, error) { return G.Slice(b.param(2, 5), nil, G.S(0, 5, 2)) },
		"CTCLoss": func(b *builder, indices *G.Node) (*G.Node, error) {
			lengths := G.NodeFromAny(b.graph, tensor.New(tensor.WithBacking([]int{4, 4})), G.WithName("lengths"))
			return G.CTCLoss(b.param(9, 2, 3), indices, lengths, lengths, G.ReductionSum)
		},
	} {
		b := newBuilder(1, G.Float64)
		G.Must(build(b, b.indices(8, 1000)))
		if err := machine.New(b.graph).RunAll(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
