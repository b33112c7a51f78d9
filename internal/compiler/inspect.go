package compiler

import (
	"reflect"
	"strings"

	"gorgonia.org/gorgonia"
)

// Gorgonia does not export its op types. This file is all that knows their
// names and fields, which it only reads.

// builtin is one of Gorgonia's own ops, or the zero value for any other.
type builtin struct {
	name   string
	fields reflect.Value
}

func inspect(op gorgonia.Op) builtin {
	fields := reflect.Indirect(reflect.ValueOf(op))
	if !fields.IsValid() || fields.Type().PkgPath() != reflect.TypeFor[gorgonia.Node]().PkgPath() {
		return builtin{}
	}
	return builtin{fields.Type().Name(), fields}
}

func (b builtin) integer(field string) int { return int(b.fields.FieldByName(field).Int()) }

func (b builtin) flag(field string) bool { return b.fields.FieldByName(field).Bool() }

func (b builtin) integers(field string) []int {
	list := b.fields.FieldByName(field)
	out := make([]int, list.Len())
	for i := range out {
		out[i] = int(list.Index(i).Int())
	}
	return out
}

// slicesAll reports whether a slice op was given no range, in which case its
// Start, End and Step must not be called.
func (b builtin) slicesAll() bool { return b.fields.FieldByName("Slice").IsNil() }

// symbol returns an op's sign or name, such as "+", "tanh" or "×".
func symbol(op gorgonia.Op) string {
	words := strings.Fields(op.String())
	if len(words) == 3 { // "A × B"
		return words[1]
	}
	return words[0]
}

// ReadTarget returns where a Read statement stores, or nil for any other node.
func ReadTarget(n *gorgonia.Node) *gorgonia.Value {
	if op := inspect(n.Op()); op.name == "readOp" {
		return (*gorgonia.Value)(op.fields.FieldByName("into").UnsafePointer())
	}
	return nil
}

// IsStatement reports whether n is a Read or a Set, which have no value.
func IsStatement(n *gorgonia.Node) bool { return n.Type() == nil }

// IsBackward reports whether differentiation made n.
func IsBackward(n *gorgonia.Node) bool {
	group := reflect.ValueOf(n).Elem().FieldByName("group").String()
	return group == "gradients" || group == "undifferentiated nodes"
}

// IsLeaf reports whether n is an input or a constant.
func IsLeaf(n *gorgonia.Node) bool {
	return n.Op() == nil || strings.HasPrefix(inspect(n.Op()).name, "constant")
}
