package prox

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Nuclear returns the resolvent of g(Z) = λ Σ σ[i], over the singular values of
// the row-major matrix Z = U·diag(σ)·Vᵀ. With one step size η it is
//
//	X = U·diag(max(σ − λη, 0))·Vᵀ.
//
// Per-coordinate steps take many decompositions, so the operator is [Isotropic].
// Apply allocates.
func Nuclear(lambda float64, rows, cols int) Operator { return nuclear{lambda, shape{rows, cols}} }

type nuclear struct {
	lambda float64
	shape
}

func (nuclear) Isotropic() {}

func (p nuclear) String() string {
	return format("nuclear", p.lambda, float64(p.rows), float64(p.cols))
}

func (p nuclear) Validate(size int) error {
	return cmp.Or(checkNonNegative(p, "weight", p.lambda), p.validate(p, size))
}

func (p nuclear) Apply(z []float64, step Step) {
	applyBySplitting(z, step, func(z []float64, size float64) {
		p.mapSingularValues(z, func(sigma float64) float64 { return soft(sigma, p.lambda*size) })
	})
}

// Residual uses the subgradients λUVᵀ + W, where U and V belong to the nonzero
// singular values, and W is orthogonal to both with a spectral norm of at most λ.
func (p nuclear) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(shortest []float64) bool {
		svd, ok := p.factorize(z)
		if !ok {
			fill(shortest, math.NaN())
			return true
		}
		absorbed := slices.Clone(f)
		if u, v, ok := svd.above(svd.noise(eps)); ok {
			floats.AddScaled(shortest, p.lambda, product(u, v.T()).RawMatrix().Data)
			w := p.view(absorbed)
			w.Sub(w, product(u, product(u.T(), w)))
			w.Sub(w, product(product(w, v), v.T()))
		}
		p.mapSingularValues(absorbed, func(sigma float64) float64 { return min(sigma, p.lambda) })
		floats.Sub(shortest, absorbed)
		return true
	})
}
