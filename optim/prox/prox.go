// Package prox holds resolvents: the proximal maps of convex penalties and the
// projections onto convex sets, each with its exact tangent residual.
//
// Constructors never fail. Every operator here is [Exact] and a [Validator], whose
// Validate reports bad parameters. NaN in the input of Apply stays in its output;
// an operator that couples coordinates turns them all to NaN, for Inf too.
package prox

// An Operator is the resolvent of A = ∂g for a closed convex function g.
// The operators of this package change no state of their own, and are safe for concurrent use.
type Operator interface {
	// Apply replaces z with the x that minimises g(x) + Σ (x[i] − z[i])² / (2·step.At(i)).
	Apply(z []float64, step Step)
	// String names the operator and its parameters, for logs.
	String() string
}

// Step is the positive step size of each coordinate.
type Step struct {
	Size  float64
	Scale []float64 // multiplies Size coordinate by coordinate; nil means all ones
}

// At returns the step size of coordinate i.
func (s Step) At(i int) float64 {
	if s.Scale == nil {
		return s.Size
	}
	return s.Size * s.Scale[i]
}

// Exact is an Operator that knows its tangent residual. For any other
// operator a solver reports an upper bound.
type Exact interface {
	Operator
	// Residual returns the least ‖f + c‖ over c in A(z), or +Inf where z lies
	// outside the domain of g. It changes neither slice. eps is the relative
	// rounding error that z was stored with, such as 0x1p-23 for float32: a point
	// within a few such errors of a boundary counts as on it. The result is
	// not finite if f or z holds NaN.
	Residual(f, z []float64, eps float64) float64
}

// A Validator is an Operator that can reject its parameters or a vector length.
// Solvers call Validate once, before any other method. Only [Bounds], which may change, is validated at every step.
type Validator interface {
	Operator
	Validate(size int) error
}

// Separable is an Operator that treats every coordinate alike and alone, so
// that a solver may apply it to a vector piece by piece.
type Separable interface {
	Operator
	Separable()
}

// Isotropic is an Operator that is much cheaper with one step size for all
// coordinates. Solvers that scale steps give its block a common scale.
type Isotropic interface {
	Operator
	Isotropic()
}
