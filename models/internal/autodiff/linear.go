package autodiff

import (
	"fmt"
	"hash"
	"hash/fnv"
	"slices"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// entries lists a sparse matrix, which may depend on the values of some guides.
type entries func(guides []gorgonia.Value, visit func(row, column int, weight float64))

// linear is an op that multiplies its first operand by a sparse matrix, or by its
// transpose. Each is the other's derivative. The other operands are the guides.
type linear struct {
	name       string // tells the matrix from all others in the graph
	entries    entries
	guides     gorgonia.Nodes
	from, to   tensor.Shape
	transposed bool
	dtype      tensor.Dtype
}

func (op linear) apply(x *gorgonia.Node) *gorgonia.Node {
	op.dtype = x.Dtype()
	return must(gorgonia.ApplyOp(op, append(gorgonia.Nodes{x}, op.guides...)...))
}

func (op linear) transpose() linear {
	op.from, op.to, op.transposed = op.to, op.from, !op.transposed
	return op
}

func (op linear) Do(operands ...gorgonia.Value) (gorgonia.Value, error) {
	x, y := values.Floats(operands[0]), make([]float64, max(op.to.TotalSize(), 1))
	op.entries(operands[1:], func(row, column int, weight float64) {
		if op.transposed {
			row, column = column, row
		}
		y[row] += weight * x[column]
	})
	if op.dtype == tensor.Float64 {
		return values.Wrap(y, op.to.Clone()), nil
	}
	single := make([]float32, len(y))
	values.Convert(single, y)
	return values.Wrap(single, op.to.Clone()), nil
}

func (op linear) SymDiff(_ gorgonia.Nodes, _, adjoint *gorgonia.Node) (gorgonia.Nodes, error) {
	return gorgonia.Nodes{op.transpose().apply(adjoint)}, nil
}

func (op linear) Type() hm.Type {
	types := []hm.Type{hm.TypeVariable('a')}
	for _, guide := range op.guides {
		types = append(types, guide.Type())
	}
	if len(op.to) == 0 {
		return hm.NewFnType(append(types, op.dtype)...)
	}
	return hm.NewFnType(append(types, gorgonia.TensorType{Dims: len(op.to), Of: op.dtype})...)
}

func (op linear) Hashcode() uint32 {
	h := fnv.New32a()
	op.WriteHash(h)
	return h.Sum32()
}

func (op linear) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return slices.Clone(op.to), nil
}
func (op linear) DiffWRT(int) []bool    { return []bool{true} }
func (op linear) Arity() int            { return 1 + len(op.guides) }
func (op linear) ReturnsPtr() bool      { return false }
func (op linear) CallsExtern() bool     { return false }
func (op linear) OverwritesInput() int  { return -1 }
func (op linear) WriteHash(h hash.Hash) { _, _ = fmt.Fprint(h, op.name, op.transposed) }
func (op linear) String() string        { return op.name }
