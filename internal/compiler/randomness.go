package compiler

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// DropoutOf returns the dropout of which n is a mask, or nil.
func DropoutOf(n *gorgonia.Node) *Dropout {
	if op, ok := n.Op().(*primitive); ok {
		return op.dropout
	}
	return nil
}

// IsRandom reports whether n draws new random numbers in every run in training mode. It knows nothing of a user's own ops.
func IsRandom(n *gorgonia.Node) bool {
	if dropout := DropoutOf(n); dropout != nil {
		return dropout.Rate > 0
	}
	return IsUnseeded(n)
}

// IsUnseeded reports whether n is one of Gorgonia's own random ops, whose numbers cannot be repeated.
func IsUnseeded(n *gorgonia.Node) bool {
	op := values.Inspect(n.Op())
	var unsupported error // compiling the op reports it
	defer values.CatchUnsupported(&unsupported)
	return op.Name == "randomOp" || op.Name == "dropoutOp" && op.Float("probability") > 0
}
