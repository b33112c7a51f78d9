package compiler

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file is the part of lowering that finds ReLU, which Gorgonia spells x ⊙ (x ≥ 0),
// its leaky form, which adds α ⊙ x ⊙ (x < 0), and their derivatives. A derivative
// then reads the signs of the ReLU's output, so that neither the masks nor x are kept.

// A ramp is base times one slope where x ≥ 0, and times another where x < 0.
type ramp struct {
	base, x      *gorgonia.Node
	above, below float64
}

// rectify translates n if it is a ReLU or the derivative of one.
func (l *lowering) rectify(n *gorgonia.Node) (view, bool) {
	r := l.rampOf(n)
	if r.x == nil || !n.Shape().Eq(r.x.Shape()) || !n.Shape().Eq(r.base.Shape()) {
		return view{}, false
	}
	if l.ramps[n] = r; r.above != 1 || !(r.below >= 0 && r.below <= 1) {
		return view{}, false
	}
	relu := kernel.ReLU
	if r.below > 0 {
		relu = kernel.LeakyReLU
	}
	base := l.reshape(l.views[r.base], n.Shape())
	if r.base == r.x {
		l.signs[r.x] = l.formula(relu, r.below, base)
		return l.signs[r.x], true
	}
	signs, ok := l.signs[r.x]
	if !ok {
		return view{}, false
	}
	return l.formula(gateOf(r.below), r.below, base, l.reshape(signs, n.Shape())), true
}

func (l *lowering) rampOf(n *gorgonia.Node) ramp {
	sign, operands := binaryOf(n)
	for i, a := range operands {
		b := operands[1-i]
		comparison, sides := binaryOf(a)
		r, s := l.ramps[a], l.ramps[b]
		switch masks := sign == "⊙" && sides != nil && l.views[sides[1]].isConstant(0); {
		case masks && comparison == ">=":
			return ramp{b, sides[0], 1, 0}
		case masks && comparison == "<":
			return ramp{b, sides[0], 0, 1}
		case sign == "⊙" && r.x != nil && r.above == 0:
			if factor, ok := l.factor(n, a); ok {
				return ramp{r.base, r.x, 0, factor * r.below}
			}
		case sign == "+" && r.x != nil && r.x == s.x && s.above == 0:
			if factor, ok := l.factor(s.base, r.base); ok {
				return ramp{r.base, r.x, r.above, r.below + factor*s.below}
			}
		}
	}
	return ramp{}
}

// factor returns c if n is the constant c times base.
func (l *lowering) factor(n, base *gorgonia.Node) (c float64, ok bool) {
	sign, operands := binaryOf(n)
	for i, operand := range operands {
		if other := l.views[operands[1-i]].of; n != base && sign == "⊙" && operand == base && other.kind == constant {
			return other.value, true
		}
	}
	return 1, n == base
}

// binaryOf returns the sign and the operands of an elementwise op of two, and nothing for any other.
func binaryOf(n *gorgonia.Node) (sign string, operands gorgonia.Nodes) {
	if values.Inspect(n.Op()).Name != "elemBinOp" {
		return "", nil
	}
	return symbol(n.Op()), values.Children(n)
}
