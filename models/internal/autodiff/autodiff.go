// Package autodiff differentiates a Gorgonia graph any number of times.
// gorgonia.Grad cannot: nodes cache their first derivative, so a second call
// fails or is wrong, which rules out a loss for each player and gradient penalties.
package autodiff

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
)

// Gradients adds to the graph the gradient of a scalar with respect to each of
// wrt, which may be inner nodes. It leaves every node's Deriv as it is.
func Gradients(scalar *gorgonia.Node, wrt ...*gorgonia.Node) (gradients gorgonia.Nodes, err error) {
	if scalar == nil || scalar.Graph() == nil || !scalar.IsScalar() {
		return nil, errors.New("the node to differentiate must be a scalar in a graph")
	}
	if slices.Contains(wrt, nil) {
		return nil, errors.New("cannot differentiate with respect to a nil node")
	}
	defer func() {
		if cause := recover(); cause != nil {
			gradients, err = nil, fmt.Errorf("differentiating %s: %v", values.NameOf(scalar), cause)
		}
	}()

	nodes := values.Ancestry(scalar)
	depends := map[*gorgonia.Node]bool{}
	for _, n := range nodes {
		isSize := values.Inspect(n.Op()).Name == "sizeOp" // the tape machine fails on gradients that reach one
		depends[n] = slices.Contains(wrt, n) || !isSize && slices.ContainsFunc(values.Children(n), func(c *gorgonia.Node) bool { return depends[c] })
	}
	adjoint := map[*gorgonia.Node]*gorgonia.Node{scalar: Constant(scalar, 1)}
	for _, n := range slices.Backward(nodes) {
		children := values.Children(n)
		if adjoint[n] == nil || !slices.ContainsFunc(children, func(c *gorgonia.Node) bool { return depends[c] }) {
			continue
		}
		terms, err := pullBack(n, children, adjoint[n])
		if err != nil {
			return nil, fmt.Errorf("differentiating %v: %w", n.Op(), err)
		}
		for i, term := range terms {
			if term != nil && depends[children[i]] {
				adjoint[children[i]] = accumulate(adjoint[children[i]], term, children[i])
			}
		}
	}
	for _, n := range wrt {
		if adjoint[n] == nil {
			return nil, fmt.Errorf("the loss has no gradient with respect to %s", values.NameOf(n))
		}
		gradients = append(gradients, adjoint[n])
	}
	return gradients, nil
}

// pullBack returns what n's adjoint adds to each child's, or nil where it adds nothing.
func pullBack(n *gorgonia.Node, children gorgonia.Nodes, adjoint *gorgonia.Node) (gorgonia.Nodes, error) {
	if rule := ruleOf(n.Op()); rule != nil {
		return rule(children, n, adjoint), nil
	}
	if term := compiler.PullBack(n, adjoint); term != nil {
		return gorgonia.Nodes{term}, nil
	}
	if builtin := values.Inspect(n.Op()); builtin.Name != "" && !trusted[builtin.Name] {
		return nil, fmt.Errorf("the op %s has no derivative that can be trusted", nameOf(builtin))
	}
	op, ok := n.Op().(gorgonia.SDOp)
	if !ok {
		return nil, errors.New("the op has no derivative")
	}
	differentiable := op.DiffWRT(len(children))
	if !slices.Contains(differentiable, true) {
		return nil, nil
	}
	terms, err := op.SymDiff(children, n, adjoint)
	for i, term := range terms {
		if term != nil {
			gorgonia.WithGroupName("gradients")(term) // as Grad marks them, so that unused ones can be dropped
		}
		if i >= len(differentiable) || !differentiable[i] { // BatchNorm gives more terms than it has operands
			terms[i] = nil
		}
	}
	return terms, err
}

var must = gorgonia.Must

func times(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.HadamardProd(a, b)) }

// accumulate adds a term to an adjoint of the node of, restoring any axes of
// length 1 that a rule has dropped.
func accumulate(sum, term, of *gorgonia.Node) *gorgonia.Node {
	if !slices.Equal(term.Shape(), of.Shape()) && !of.IsScalar() {
		term = must(gorgonia.Reshape(term, of.Shape()))
	}
	if sum == nil {
		return term
	}
	return must(gorgonia.Add(sum, term))
}

// Constant returns a scalar constant with the graph and dtype of like.
func Constant(like *gorgonia.Node, value float64) *gorgonia.Node {
	var scalar gorgonia.Value = gorgonia.NewF64(value)
	if like.Dtype() == gorgonia.Float32 {
		scalar = gorgonia.NewF32(float32(value))
	}
	// Gorgonia tells constants apart by name.
	return like.Graph().AddNode(gorgonia.NewConstant(scalar, gorgonia.WithName(fmt.Sprint(like.Dtype(), " ", value))))
}
