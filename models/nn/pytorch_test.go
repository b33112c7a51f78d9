package nn_test

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/tensorfile"
	"github.com/saddle/saddle/models/nn"
)

// everyLayer is the network of testdata/torch_peer.py.
func everyLayer(g *G.ExprGraph, dtype tensor.Dtype, seed uint64, dropout float64) *nn.Sequential {
	return must(nn.New(g, dtype, "net", rand.New(rand.NewPCG(seed, 1)),
		nn.Dense{In: 5, Out: 24}, nn.BatchNorm{Channels: 24}, nn.ReLU{}, nn.Unflatten{Shape: []int{4, 2, 3}},
		nn.ConvTranspose{In: 4, Out: 8, Kernel: []int{3, 4}, Stride: []int{3, 2}, Pad: []int{1, 0}, OutputPad: []int{2, 1}, Dilation: []int{2, 1}},
		nn.BatchNorm{Channels: 8, Epsilon: 1e-3, Momentum: 0.3}, nn.LeakyReLU{Slope: 0.2},
		nn.MaxPool{Kernel: []int{3, 2}, Stride: []int{2}, Pad: []int{1}}, nn.Upsample{Scale: 2},
		nn.Conv{In: 8, Out: 3, Kernel: []int{2, 3}, Stride: []int{1, 2}, Pad: []int{2, 1}, Dilation: []int{2, 1}, NoBias: true}, nn.Tanh{},
		nn.AvgPool{Kernel: []int{2}, Pad: []int{1}}, nn.LayerNorm{Shape: []int{6, 3}}, nn.Dropout{Rate: dropout}, nn.Flatten{}, nn.Sigmoid{}, nn.Dense{In: 54, Out: 4}))
}

func TestPyTorchsFileGivesItsNumbers(t *testing.T) { agreeWithPyTorch(t, "testdata") }

func TestPyTorchLoadsOurFile(t *testing.T) {
	const python = "/usr/bin/python3"
	if testing.Short() || exec.Command(python, "-c", "import torch").Run() != nil {
		t.Skip("needs Debian's python3-torch")
	}
	dir, ours := t.TempDir(), must(everyLayer(G.NewGraph(), G.Float64, 1, 0).MarshalBinary())
	if err := os.WriteFile(filepath.Join(dir, "ours"), ours, 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(python, "testdata/torch_peer.py", dir, filepath.Join(dir, "ours")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, want := range must(tensorfile.Decode(ours)).Tensors {
		near(t, name, readTensors(dir, "before")[name].Numbers, want.Numbers, 0)
	}
	agreeWithPyTorch(t, dir)
}

func readTensors(dir, name string) map[string]tensorfile.Tensor {
	return must(tensorfile.Decode(must(os.ReadFile(filepath.Join(dir, name+".safetensors"))))).Tensors
}

func near(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) == 0 || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(0.1+math.Abs(b)) }) {
		t.Errorf("%s is %.6g, want %.6g", name, got[:min(len(got), 6)], want[:min(len(want), 6)])
	}
}

func agreeWithPyTorch(t *testing.T, dir string) {
	want := readTensors(dir, "results")
	eachEngine(t, func(t *testing.T, dtype tensor.Dtype, newMachine func(g *G.ExprGraph, eval bool) G.VM) {
		g, tolerance := G.NewGraph(), map[tensor.Dtype]float64{G.Float64: 1e-11, G.Float32: 1e-3}[dtype]
		net := everyLayer(g, dtype, 2, 0)
		if err := net.UnmarshalBinary(must(os.ReadFile(filepath.Join(dir, "before.safetensors")))); err != nil {
			t.Fatal(err)
		}
		x, classes := expr.Builder{Graph: g, Dtype: dtype}.Input("x", want["x"].Numbers, 7, 5), labels(g, rand.New(rand.NewPCG(1, 1)), 7, 4)
		for i, label := range want["labels"].Numbers {
			values.Integers(classes.Value())[i] = int(label)
		}
		y := must(net.Apply(x))
		loss := expr.Mean(must(nn.CrossEntropy(y, classes)))
		read := map[string]*G.Value{}
		watch := func(name string, n *G.Node) {
			read[name] = new(G.Value)
			G.Read(n, read[name])
		}
		watch("y", y)
		watch("loss", loss)
		for i, gradient := range must(models.Gradients(expr.Add(loss, expr.Sum(expr.Square(must(models.Gradients(loss, x))[0]))), net.Params...)) {
			watch(net.Params[i].Name(), gradient)
		}

		run(t, newMachine(g, false))
		for name, value := range read {
			near(t, name, values.Floats(*value), want[name].Numbers, tolerance)
		}
		run(t, newMachine(g, true))
		near(t, "the output out of training", values.Floats(*read["y"]), want["evaluated"].Numbers, tolerance)
		saved := must(tensorfile.Decode(must(net.MarshalBinary()))).Tensors
		for name, after := range readTensors(dir, "after") {
			near(t, name, saved[name].Numbers, after.Numbers, tolerance)
		}
	})
}
