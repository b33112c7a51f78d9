// Package machine is a fast gorgonia.VM. It compiles a graph once and then runs
// it without allocating. A training loop gets it by changing one line:
//
//	vm := machine.New(g) // was gorgonia.NewTapeMachine(g, ...)
//
// Arithmetic, products, convolutions and the other usual layers are compiled;
// docs/networks.md lists them. Any other op runs through its own Do.
//
// After a run these are up to date: the gradient of every differentiated input,
// every Read, and the value of every scalar and every final node outside the
// backward pass. To see any other node, use gorgonia.Read. Gradients are fresh on
// each run, never summed across runs, and a solver may write to them. The next
// run reuses the memory of every result. The graph may be unbound between runs,
// and the run after that allocates a little.
package machine

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
)

// Machine runs one graph. It is not safe for concurrent use.
type Machine struct {
	graph   *gorgonia.ExprGraph
	threads int
	only    gorgonia.Nodes
	eval    bool

	first   map[*gorgonia.Node]bool // the nodes that could be seen when the machine was made
	newest  int64                   // the ID of the last node then
	awaited gorgonia.Nodes          // later inputs that have no value yet

	err     error // of setUp
	results []result
	program compiler.Program
	modes   []*bool // of the layers of package nn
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
// The layers of package nn follow the machine that runs them. Gorgonia's own ops
// keep their mode, so for each of those the last machine made that computes it decides.
func EvalMode() Option { return Option{func(m *Machine) { m.eval = true }} }

// New returns a machine for g. The first RunAll compiles the graph as it is
// then, and reports any fault in it or in the options. A node that is added after
// New waits while an input that was also added has no value, so a machine made
// for a forward pass still runs once a loss has been added.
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
	if err := values.CheckGorgonia(); err != nil {
		return err
	}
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
	m.first = map[*gorgonia.Node]bool{}
	for _, n := range slices.DeleteFunc(visibleNodes(m.graph, nil), values.IsLeaf) {
		m.first[n] = true
	}
	for _, n := range m.graph.AllNodes() {
		m.newest = max(m.newest, n.ID())
	}
	return m.setGorgoniaModes()
}

// setGorgoniaModes gives the machine's mode to those of Gorgonia's own ops that it computes.
func (m *Machine) setGorgoniaModes() error {
	nodes := m.graph.AllNodes()
	if m.only != nil {
		nodes = values.Ancestry(m.only...)
	}
	for _, n := range nodes {
		_, own := n.Op().(values.Stateful)
		if op, ok := n.Op().(gorgonia.TrainModeOp); ok && !own {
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
	if slices.ContainsFunc(m.awaited, func(n *gorgonia.Node) bool { return n.Value() != nil }) {
		m.program = nil
	}
	if m.program == nil || m.program.Stale() {
		if err := m.compile(); err != nil {
			return err
		}
	}
	if err := m.runInMode(m.modes); err != nil {
		return err
	}
	for i, r := range m.results {
		if err := r.publish(m.program.Output(i)); err != nil {
			return err
		}
	}
	return nil
}

// runInMode leaves the layers' modes as it found them, for the sake of any tape machine.
func (m *Machine) runInMode(modes []*bool) error {
	if len(modes) == 0 {
		return m.program.Run()
	}
	defer func(was bool) { *modes[0] = was }(*modes[0])
	*modes[0] = !m.eval
	return m.runInMode(modes[1:])
}

func (m *Machine) compile() (err error) {
	defer values.CatchUnsupported(&err)
	if m.results = resultsOf(m.graph, m.only, m.first); m.only == nil && len(m.first) > 0 {
		m.putOffUnbound()
	}
	outputs := make(gorgonia.Nodes, len(m.results))
	for i, r := range m.results {
		outputs[i] = r.node
	}
	m.modes = nil
	for _, n := range values.Ancestry(outputs...) {
		if op, ok := n.Op().(values.Stateful); ok && op.Training() != nil {
			m.modes = append(m.modes, op.Training())
		}
	}
	m.program, err = compiler.Compile(outputs, compiler.Options{Threads: min(m.threads, runtime.GOMAXPROCS(0)), MovingSlices: m.program != nil})
	return err
}

// putOffUnbound drops the results that need a later input which has no value.
func (m *Machine) putOffUnbound() {
	m.awaited = nil
	waits := map[*gorgonia.Node]bool{}
	for _, n := range values.Ancestry(m.graph.AllNodes()...) {
		if n.Op() == nil && n.Value() == nil && n.ID() > m.newest {
			m.awaited, waits[n] = append(m.awaited, n), true
		} else {
			waits[n] = slices.ContainsFunc(values.Children(n), func(c *gorgonia.Node) bool { return waits[c] })
		}
	}
	m.results = slices.DeleteFunc(m.results, func(r result) bool { return waits[r.node] })
}

// Reset does nothing, since every run starts afresh.
func (m *Machine) Reset() {}

// Close frees the compiled program.
func (m *Machine) Close() error {
	m.program, m.results = nil, nil
	return nil
}
