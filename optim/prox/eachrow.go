package prox

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// EachRow applies op to every row of a row-major matrix with so many columns, such as a
// ball to each example or a simplex to each state. It is [Exact] or [Isotropic] if op is.
func EachRow(op Operator, columns int) Operator {
	p := eachRow{op, columns}
	_, exact := op.(Exact)
	switch _, isotropic := op.(Isotropic); {
	case exact && isotropic:
		return struct {
			exactRows
			oneStep
		}{exactRows: exactRows{p}}
	case isotropic:
		return struct {
			eachRow
			oneStep
		}{eachRow: p}
	case exact:
		return exactRows{p}
	}
	return p
}

type (
	eachRow struct {
		op      Operator
		columns int
	}
	exactRows struct{ eachRow }
	oneStep   struct{}
)

func (oneStep) Isotropic() {}

func (p eachRow) String() string { return fmt.Sprintf("%v on each row of %d", p.op, p.columns) }

func (p eachRow) Varies() bool {
	v, ok := p.op.(interface{ Varies() bool })
	return ok && v.Varies()
}

func (p eachRow) Validate(size int) error {
	if p.op == nil {
		return errors.New("each row's prox is nil")
	} else if p.columns < 1 || size%p.columns != 0 {
		return fmt.Errorf("%v: cannot split %s into such rows", p, count(size, "coordinate"))
	} else if v, ok := p.op.(Validator); ok {
		return v.Validate(p.columns)
	}
	return nil
}

func (p eachRow) Apply(z []float64, step Step) {
	for start := 0; start < len(z); start += p.columns {
		rowStep := step
		if step.Scale != nil {
			rowStep.Scale = step.Scale[start:][:p.columns]
		}
		p.op.Apply(z[start:][:p.columns], rowStep)
	}
}

func (p exactRows) Residual(f, z []float64, eps float64) (total float64) {
	for row := range slices.Chunk(z, p.columns) {
		total, f = math.Hypot(total, p.op.(Exact).Residual(f[:p.columns], row, eps)), f[p.columns:]
	}
	return total
}
