package values

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"gorgonia.org/gorgonia"
)

// Gorgonia does not export its op types. This file reads their names and
// fields.

// Builtin is one of Gorgonia's own ops, or the zero value for any other.
type Builtin struct {
	Name   string
	fields reflect.Value
}

// Inspect opens an op.
func Inspect(op gorgonia.Op) Builtin {
	fields := reflect.Indirect(reflect.ValueOf(op))
	if !fields.IsValid() || fields.Type().PkgPath() != reflect.TypeFor[gorgonia.Node]().PkgPath() {
		return Builtin{}
	}
	return Builtin{fields.Type().Name(), fields}
}

// Integer reads a field.
func (b Builtin) Integer(field string) int { return int(b.fields.FieldByName(field).Int()) }

// Float reads a field.
func (b Builtin) Float(field string) float64 { return b.fields.FieldByName(field).Float() }

// Pair reads two fields.
func (b Builtin) Pair(first, second string) [2]int {
	return [2]int{b.Integer(first), b.Integer(second)}
}

// Watch returns a flag's own memory, which SetTraining changes.
func (b Builtin) Watch(field string) *bool {
	return (*bool)(b.fields.FieldByName(field).Addr().UnsafePointer())
}

// Forward returns the name of the op that this one is the gradient of, or else its own.
func (b Builtin) Forward() string {
	if of, ok := strings.CutSuffix(b.Name, "DiffOp"); ok {
		return strings.TrimSuffix(of, "Op") + "Op"
	}
	return b.Name
}

// BatchNorm returns the op if it is that, or the one that it is the gradient of, or nil.
func (b Builtin) BatchNorm() *gorgonia.BatchNormOp {
	switch b.Name {
	case "BatchNormOp":
		return (*gorgonia.BatchNormOp)(b.fields.Addr().UnsafePointer())
	case "batchnormDiffOp":
		return (*gorgonia.BatchNormOp)(b.fields.Field(0).UnsafePointer())
	}
	return nil
}

// Flag reads a field.
func (b Builtin) Flag(field string) bool { return b.fields.FieldByName(field).Bool() }

// Integers reads a field.
func (b Builtin) Integers(field string) []int {
	list := b.fields.FieldByName(field)
	out := make([]int, list.Len())
	for i := range out {
		out[i] = int(list.Index(i).Int())
	}
	return out
}

// SlicesAll reports whether a slice op was given no range, in which case its
// Start, End and Step must not be called.
func (b Builtin) SlicesAll() bool { return b.fields.FieldByName("Slice").IsNil() }

func nodeField(name string) (offset uintptr) {
	field, ok := reflect.TypeFor[gorgonia.Node]().FieldByName(name)
	if !ok {
		panic("this version of Gorgonia has no Node." + name)
	}
	return field.Offset
}

var childrenField, nameField = nodeField("children"), nodeField("name")

// NameOf describes a node in a message. Gorgonia's Name garbles an input that has none.
func NameOf(n *gorgonia.Node) string {
	if n == nil {
		return "nil"
	} else if n.Op() == nil && *(*string)(unsafe.Add(unsafe.Pointer(n), nameField)) == "" {
		return fmt.Sprintf("[unnamed, of shape %v]", n.Shape())
	}
	return n.Name()
}

// Children returns the operands of n in order. The graph's own From answers for
// the wrong node once one has been removed, as Gorgonia does in rewriting log(1 − x).
func Children(n *gorgonia.Node) gorgonia.Nodes {
	return slices.Clone(*(*gorgonia.Nodes)(unsafe.Add(unsafe.Pointer(n), childrenField)))
}

// ReadTarget returns where a Read statement stores, or nil for any other node.
func ReadTarget(n *gorgonia.Node) *gorgonia.Value {
	if op := Inspect(n.Op()); op.Name == "readOp" {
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
	return n.Op() == nil || strings.HasPrefix(Inspect(n.Op()).Name, "constant")
}
