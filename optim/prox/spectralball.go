package prox

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"
)

// SpectralBall returns the projection onto the row-major matrices Z = U·diag(σ)·Vᵀ
// whose singular values are at most r. With one step size it is
//
//	X = U·diag(min(σ, r))·Vᵀ.
//
// Per-coordinate steps take many decompositions, so the operator is [Isotropic].
// Apply allocates.
func SpectralBall(r float64, rows, cols int) Operator { return spectralBall{r, shape{rows, cols}} }

type spectralBall struct {
	radius float64
	shape
}

func (spectralBall) Isotropic() {}

func (b spectralBall) String() string {
	return format("spectralball", b.radius, float64(b.rows), float64(b.cols))
}

func (b spectralBall) Validate(size int) error {
	return cmp.Or(checkNonNegative(b, "radius", b.radius), b.validate(b, size))
}

func (b spectralBall) Apply(z []float64, step Step) {
	applyBySplitting(z, step, func(z []float64, _ float64) {
		b.mapSingularValues(z, func(sigma float64) float64 { return min(sigma, b.radius) })
	})
}

// Residual uses the normal cone of the matrices U·S·Vᵀ, where U and V belong to the
// singular values at r, and S is symmetric and positive semidefinite.
func (b spectralBall) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(shortest []float64) bool {
		if b.radius == 0 {
			clear(shortest)
			return maxAbs(z) == 0
		}
		svd, ok := b.factorize(z)
		if !ok || svd.values[0] > b.radius+svd.noise(eps) {
			return false
		}
		if u, v, ok := svd.above(b.radius - svd.noise(eps)); ok {
			m := b.view(shortest)
			negative := negativePart(product(u.T(), product(m, v)))
			m.Sub(m, product(product(u, negative), v.T()))
		}
		return true
	})
}

// negativePart returns the symmetric negative semidefinite matrix nearest to the
// square m, or NaN if its eigenvalues cannot be found.
func negativePart(m *mat.Dense) *mat.Dense {
	n, _ := m.Dims()
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			symmetric.SetSym(i, j, m.At(i, j)/2+m.At(j, i)/2)
		}
	}
	var eigen mat.EigenSym
	var vectors, scaled mat.Dense
	if !isFinite(maxAbs(symmetric.RawSymmetric().Data)) || !eigen.Factorize(symmetric, true) {
		scaled.Scale(math.NaN(), m)
		return &scaled
	}
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	scaled.Apply(func(_, j int, x float64) float64 { return x * min(values[j], 0) }, &vectors)
	return product(&scaled, vectors.T())
}
