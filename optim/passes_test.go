package optim_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

func TestThreadsDoNotChangeTheSolversState(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	stateAfterSteps := func(method optim.Method, op prox.Operator, threads int) []byte {
		g, rng := G.NewGraph(), rand.New(rand.NewPCG(1, 1))
		var params G.Nodes
		loss := G.NewConstant(float32(0))
		for _, size := range []int{70_001, 5, 1025, 33_000} {
			start := make([]float32, size)
			for i := range start {
				start[i] = rng.Float32()
			}
			param := G.NodeFromAny(g, tensor.New(tensor.WithBacking(start)), G.WithName(string(rune('a'+len(params)))))
			params, loss = append(params, param), must(G.Add(loss, must(G.Sum(must(G.Tanh(param))))))
		}
		must(G.Grad(loss, params...))
		vm := machine.New(g, machine.Threads(threads))
		solver := must(optim.NewSolver(method, optim.Minimize(params[:2]...).With(op), optim.Maximize(params[2:]...)))
		solver.SetThreads(threads)
		for range 6 {
			check(t, vm.RunAll())
			check(t, solver.Step(nil))
		}
		return must(solver.MarshalBinary())
	}
	for _, method := range []optim.Method{optim.ARG().ForMinibatches(), optim.EG().ForExactGradients(), optim.AltGDA(optim.WithStep(0.1))} {
		for _, op := range []prox.Operator{prox.None(), prox.L1(0.1)} {
			if !slices.Equal(stateAfterSteps(method, op, 1), stateAfterSteps(method, op, 3)) {
				t.Errorf("%v with %v: three threads give other numbers than one", method, op)
			}
		}
	}
}
