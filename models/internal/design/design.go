// Package design puts a regression in the units that make it easy to solve: its
// features orthonormal, and its targets the errors of a first, rough fit.
package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dummy"
	"github.com/saddle/saddle/models/internal/work"
)

// Design stands for the fit base + Unit·basis·v, whose errors are Unit·√rows·(Y − Q·v), each over its row's Root.
type Design struct {
	// Q has a row for each of the table's, and then those of the Penalties.
	// Its columns are orthonormal, or else they are the constant and the standardised features.
	Q    Operator
	Y    []float64
	Unit float64 // a typical error, in the target's units

	Rows      int
	Wild      int // rows whose targets are huge, if they are so many that a median would be one of them
	Penalties []PenaltyRows
	Notes     []string // on what is odd in the table
	Reposed   bool     // v does not mean what it did when designs were dense, and orthonormal up to formerWidest features

	Roots        []float64 // of the rows' weights over their mean; nil if they have none
	TotalWeight  float64   // which is Rows if they have none
	rowWeights   []float64
	standardize  bool
	hasActiveSet bool

	table          *linear.Matrix // nil once it is released
	columns        []string
	target         int
	kept           []int     // the features that are not constant
	means, spreads []float64 // of those
	shifts         []float64 // that Q takes off them: their means, or 0 to keep them sparse
	rounding       float64   // the relative error of a standardised entry

	centre, size float64        // of the target, whatever its outliers
	base         []float64      // the intercept less the centre, then the coefficients of standardised features
	basis        *linear.Matrix // nil means the identity
}

const formerWidest = 1000

// Options say how much each row and each coefficient counts.
type Options struct {
	RowWeights  []float64 // positive; nil means all 1
	Standardize bool      // penalties are on the coefficients of standardised features
}

// New returns the design of a table, whose first fit is the target's τ-quantile until Improve is called.
// hasActiveSet says that there will be a penalty, and a finish that needs only the features which that keeps.
func New(t *datasets.Table, target int, tau float64, hasActiveSet bool, o Options) *Design {
	d := &Design{table: dummy.Matrix(t), Rows: t.Rows, columns: t.Columns, target: target, standardize: o.Standardize, hasActiveSet: hasActiveSet}
	if denseWork(t.Rows, t.Width()) <= work.Trifle { // which is the surer way
		d.table = d.table.Dense()
	} else {
		d.table = d.table.Compact()
	}
	d.weigh(o.RowWeights)
	d.measureFeatures()
	d.measureTarget(tau)
	d.base = make([]float64, 1+len(d.kept))
	d.noteCollinear(d.precondition())
	d.Reposed = d.Reposed || !d.Orthonormal() || len(d.kept) > formerWidest
	return d
}

const (
	// Strongly correlated features cost a method tens of thousands of calls, so making them orthonormal is worth usualCalls
	// in any design, and patientWork in a small one.
	usualCalls, patientWork = 5000, 1e9
	// It is worth less where an active set can finish. If the design is wide too, then the penalty's rows
	// outnumber the table's, and would slow each call by more than they save.
	activeSetCalls = 600
)

// worth returns the work that making q orthonormal is worth.
func (d *Design) worth(q Operator) float64 {
	switch call := work.Call(q.Stored); {
	case !d.hasActiveSet || d.Penalties != nil:
		return max(usualCalls*call, patientWork)
	case d.Wide():
		return work.Trifle / 10
	default:
		return activeSetCalls * call
	}
}

// Wide reports whether a fit can pass through every row.
func (d *Design) Wide() bool { return len(d.kept) >= d.Rows }

// Orthonormal reports whether QᵀQ is the identity.
func (d *Design) Orthonormal() bool { return d.basis != nil }

// Features counts those that are not constant.
func (d *Design) Features() int { return len(d.kept) }

// RootRows is √Rows.
func (d *Design) RootRows() float64 { return math.Sqrt(float64(d.Rows)) }

// Release lets go of the table, which is as large as Q. Only what reads or places a fit works afterwards.
func (d *Design) Release() { d.table = nil }

// Standardised returns the intercept and the coefficients of the standardised features at v, in the game's unit.
func (d *Design) Standardised(v []float64) []float64 {
	if d.basis != nil {
		v = d.basis.Times(nil, v)
	}
	return floats.AddScaledTo(make([]float64, len(v)), v, 1/d.Unit, d.base)
}

// Fit turns what Standardised returns into the data's units, with a coefficient for each column but the target.
func (d *Design) Fit(standardised []float64) (intercept float64, coefficients []float64) {
	intercept, coefficients = d.centre+d.Unit*standardised[0], make([]float64, len(d.columns))
	for k, j := range d.kept {
		coefficients[j] = d.Unit * standardised[k+1] / d.spreads[k]
		intercept -= coefficients[j] * d.shifts[k]
	}
	return intercept, slices.Delete(coefficients, d.target, d.target+1)
}

// Place is the inverse of Standardised and Fit: it returns the v nearest a fit.
func (d *Design) Place(intercept float64, coefficients []float64) []float64 {
	coefficients = slices.Insert(slices.Clone(coefficients), d.target, 0)
	v := []float64{intercept - d.centre}
	for k, j := range d.kept {
		v[0] += coefficients[j] * d.shifts[k]
		v = append(v, coefficients[j]*d.spreads[k])
	}
	return d.place(v)
}

// Constant returns the v of the fit that predicts the target's τ-quantile for every row.
func (d *Design) Constant() []float64 { return d.place(make([]float64, len(d.base))) }

// place returns the v nearest a fit that is written as base is, and overwrites that.
func (d *Design) place(v []float64) []float64 {
	floats.Sub(v, d.base)
	floats.Scale(1/d.Unit, v)
	if d.basis == nil || d.Q.Basis != nil {
		return d.Q.FromStored(v)
	}
	var nearest mat.VecDense
	basis := mat.NewDense(len(v), d.Q.Columns, d.basis.Values())
	_ = nearest.SolveVec(basis, mat.NewVecDense(len(v), v)) // the basis has full rank, so this only warns of its condition
	return nearest.RawVector().Data
}

// Errors returns Y − Q·v.
func (d *Design) Errors(v []float64) []float64 {
	errors := d.Q.Times(v)
	return floats.SubTo(errors, d.Y, errors)
}
