package prox

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A shape reads a vector as a row-major matrix.
type shape struct{ rows, cols int }

func (s shape) validate(op Operator, size int) error {
	switch {
	case s.rows < 1 || s.cols < 1:
		return fmt.Errorf("%v: the matrix needs at least one row and one column", op)
	case size%s.rows != 0 || size/s.rows != s.cols:
		return fmt.Errorf("%v: a %d×%d matrix does not have %s", op, s.rows, s.cols, count(size, "coordinate"))
	}
	return nil
}

// view returns the matrix that shares its memory with z.
func (s shape) view(z []float64) *mat.Dense { return mat.NewDense(s.rows, s.cols, z) }

// factors holds a thin singular value decomposition u·diag(values)·vᵀ.
type factors struct {
	u, v   mat.Dense
	values []float64 // largest first
}

// factorize fails if z or its singular values are not finite.
func (s shape) factorize(z []float64) (f *factors, ok bool) {
	var svd mat.SVD
	if !isFinite(maxAbs(z)) || !svd.Factorize(s.view(z), mat.SVDThin) {
		return nil, false
	}
	f = &factors{values: svd.Values(nil)}
	svd.UTo(&f.u)
	svd.VTo(&f.v)
	return f, isFinite(f.values[0])
}

// mapSingularValues replaces each singular value σ of z with to(σ). It leaves z
// alone if none changes, and fills it with NaN if they cannot be found.
func (s shape) mapSingularValues(z []float64, to func(float64) float64) {
	f, ok := s.factorize(z)
	if !ok {
		fill(z, math.NaN())
		return
	}
	changed := false
	for j, sigma := range f.values {
		f.values[j] = to(sigma)
		changed = changed || f.values[j] != sigma
	}
	if changed {
		f.u.Apply(func(_, j int, x float64) float64 { return x * f.values[j] }, &f.u)
		s.view(z).Mul(&f.u, f.v.T())
	}
}

// noise bounds how far storage and two decompositions move a singular value.
// Rounding perturbs the matrix by at most eps times its Frobenius norm.
func (f *factors) noise(eps float64) float64 {
	size := f.u.RawMatrix().Rows + f.v.RawMatrix().Rows
	return tolerance(eps)*norm(f.values) + 4*float64(size)*ulp*f.values[0]
}

// above returns the singular vectors whose values exceed level, and whether there are any.
func (f *factors) above(level float64) (u, v mat.Matrix, ok bool) {
	n := 0
	for n < len(f.values) && f.values[n] > level {
		n++
	}
	if n == 0 {
		return nil, nil, false
	}
	return f.u.Slice(0, f.u.RawMatrix().Rows, 0, n), f.v.Slice(0, f.v.RawMatrix().Rows, 0, n), true
}

func product(a, b mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Mul(a, b)
	return &p
}
