package values

import (
	"bytes"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// Stateful is an op that changes some tensors of its own when it runs.
type Stateful interface {
	State() []gorgonia.Value
	// Training returns the memory of its mode, or nil.
	Training() *bool
}

// State is the memory that runs of a graph change: running statistics, and where dropouts have got to.
type State [][]byte

// StateOf finds the state of a graph's ops, in the order of the graph.
func StateOf(g *gorgonia.ExprGraph) (s State) {
	seen := map[gorgonia.Value]bool{}
	for _, n := range g.AllNodes() {
		var tensors []gorgonia.Value
		switch op := n.Op().(type) {
		case Stateful:
			tensors = op.State()
		case *gorgonia.BatchNormOp:
			mean, variance := op.Stats()
			tensors = []gorgonia.Value{mean, variance}
		}
		for _, v := range tensors {
			if dense, ok := v.(*tensor.Dense); ok && !seen[v] {
				s, seen[v] = append(s, dense.Raw), true
			}
		}
	}
	return s
}

// Bytes returns a copy.
func (s State) Bytes() []byte { return bytes.Join(s, nil) }

// Set takes back what Bytes gave. It leaves the state as it is if that was nothing.
func (s State) Set(data []byte) error {
	if size := len(slices.Concat(s...)); len(data) != size && len(data) > 0 {
		return fmt.Errorf("the layers hold %d bytes of state, not %d", size, len(data))
	}
	for _, part := range s {
		data = data[copy(part, data):]
	}
	return nil
}

// Keep returns a function that puts the state back as it is now.
func (s State) Keep() (restore func()) {
	kept := s.Bytes()
	return func() { _ = s.Set(kept) }
}

// Count returns the memory of a tensor of one int64.
func Count(v gorgonia.Value) *int64 { return &v.(*tensor.Dense).Int64s()[0] }
