// Package machine is a fast gorgonia.VM. It compiles a graph once and then runs
// it without allocating. A training loop gets it by changing one line:
//
//	vm := machine.New(g) // was gorgonia.NewTapeMachine(g, ...)
//
// Arithmetic, matrix products, sums, broadcasts, reshapes, transposes, slices
// and concatenation are compiled. Any other op runs through its own Do.
//
// After a run these are up to date: the gradient of every differentiated input,
// every Read, and the value of every scalar and every final node outside the
// backward pass. To see any other node, use gorgonia.Read. Gradients are fresh on
// each run, never summed across runs, and a solver may write to them. The next
// run reuses the memory of every result.
package machine

import (
	"errors"
	"fmt"
	"runtime"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
)

// Machine runs one graph. It is not safe for concurrent use.
type Machine struct {
	graph   *gorgonia.ExprGraph
	threads int
	only    gorgonia.Nodes
	eval    bool

	err     error // of setUp
	results []result
	program compiler.Program
}

var _ gorgonia.VM = (*Machine)(nil)

// An Option configures a Machine.
type Option struct{ apply func(*Machine) }

// Threads limits the machine to n threads, of which it uses several only for
// large ops. The default is GOMAXPROCS. Results are the same for any n.
func Threads(n int) Option { return Option{func(m *Machine) { m.threads = n }} }

// Only makes the machine compute just these nodes and what they depend on.
// A node may be a parameter's Deriv, or a Read.
func Only(nodes ...*gorgonia.Node) Option {
	return Option{func(m *Machine) { m.only = append(m.only, nodes...) }}
}

// EvalMode turns training off in ops such as dropout, as gorgonia.EvalMode does.
// The mode is kept in the ops, so the last machine made for a graph decides it.
func EvalMode() Option { return Option{func(m *Machine) { m.eval = true }} }

// New returns a machine for g. The first RunAll compiles the graph as it is
// then, and reports any fault in it or in the options.
func New(g *gorgonia.ExprGraph, options ...Option) *Machine {
	m := &Machine{graph: g, threads: runtime.GOMAXPROCS(0)}
	for _, option := range options {
		if option.apply != nil {
			option.apply(m)
		}
	}
	m.err = m.setUp()
	return m
}

func (m *Machine) setUp() error {
	switch {
	case m.graph == nil:
		return errors.New("the graph is nil")
	case m.threads < 1:
		return fmt.Errorf("threads must be at least 1, not %d", m.threads)
	}
	for _, n := range m.only {
		if n == nil || n.Graph() == nil {
			return errors.New("a node given to Only is nil or in no graph")
		}
	}
	for _, n := range m.graph.AllNodes() {
		if op, ok := n.Op().(gorgonia.TrainModeOp); ok {
			if err := op.SetTraining(!m.eval); err != nil {
				return err
			}
		}
	}
	return nil
}

// RunAll computes the graph from the values now bound to its inputs.
func (m *Machine) RunAll() error {
	if err := m.run(); err != nil {
		return fmt.Errorf("machine: %w", err)
	}
	return nil
}

func (m *Machine) run() error {
	if m.err != nil {
		return m.err
	}
	if m.program == nil || m.program.Stale() {
		if err := m.compile(); err != nil {
			return err
		}
	}
	if err := m.program.Run(); err != nil {
		return err
	}
	for i, r := range m.results {
		if err := r.publish(m.program.Output(i)); err != nil {
			return err
		}
	}
	return nil
}

func (m *Machine) compile() (err error) {
	m.results = resultsOf(m.graph, m.only)
	outputs := make(gorgonia.Nodes, len(m.results))
	for i, r := range m.results {
		outputs[i] = r.node
	}
	m.program, err = compiler.Compile(outputs, compiler.Options{Threads: min(m.threads, runtime.GOMAXPROCS(0)), MovingSlices: m.program != nil})
	return err
}

// Reset does nothing, since every run starts afresh.
func (m *Machine) Reset() {}

// Close frees the compiled program.
func (m *Machine) Close() error {
	m.program, m.results = nil, nil
	return nil
}
