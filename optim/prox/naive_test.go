package prox_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/internal/testing/proxtest"
	"github.com/saddle/saddle/optim/prox"
)

// This file pairs each operator with its g and with a slow, plain resolvent that
// shares no code with the package.

func mapped(z []float64, to func(float64) float64) []float64 {
	x := make([]float64, len(z))
	for i := range z {
		x[i] = to(z[i])
	}
	return x
}

func clip(z []float64, lo, hi float64) []float64 {
	return mapped(z, func(x float64) float64 { return math.Max(lo, math.Min(hi, x)) })
}

func shrink(z []float64, t float64) []float64 {
	return floats.SubTo(make([]float64, len(z)), z, clip(z, -t, t))
}

func times(c float64, z []float64) []float64 { return floats.ScaleTo(make([]float64, len(z)), c, z) }

// bisect returns the least t in [lo, hi] at which the decreasing excess is not positive.
func bisect(lo, hi float64, excess func(t float64) float64) float64 {
	for range 80 {
		if mid := (lo + hi) / 2; excess(mid) > 0 {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}

func elasticCase(op prox.Operator, size int, l1, l2 float64) proxtest.Case {
	return proxtest.Case{Op: op, Size: size,
		Value: func(z []float64) float64 { return l1*floats.Norm(z, 1) + l2*floats.Dot(z, z)/2 },
		Naive: func(z []float64, t float64) []float64 { return times(1/(1+t*l2), shrink(z, t*l1)) },
	}
}

func groupCase(op prox.Operator, size int, lambda float64, groupSize int) proxtest.Case {
	return proxtest.Case{Op: op, Size: size,
		Value: func(z []float64) (g float64) {
			for group := range slices.Chunk(z, groupSize) {
				g += lambda * floats.Norm(group, 2)
			}
			return g
		},
		Naive: func(z []float64, t float64) []float64 {
			for group := range slices.Chunk(z, groupSize) {
				floats.Scale(max(0, 1-t*lambda/(floats.Norm(group, 2)+1e-300)), group)
			}
			return z
		},
	}
}

func barrierCase(size int, mu float64) proxtest.Case {
	return proxtest.Case{Op: prox.LogBarrier(mu), Size: size,
		Value: func(z []float64) float64 { return -mu * floats.Sum(mapped(clip(z, 0, inf), math.Log)) },
		Naive: func(z []float64, t float64) []float64 {
			return mapped(z, func(z float64) float64 {
				return bisect(0, 1e3, func(x float64) float64 { return z - x + t*mu/x })
			})
		},
	}
}

func boxCase(op prox.Operator, size int, lo, hi float64) proxtest.Case {
	return proxtest.Case{Op: op, Size: size,
		Value: func(z []float64) float64 { return proxtest.Indicator(lo-floats.Min(z), floats.Max(z)-hi) },
		Naive: func(z []float64, _ float64) []float64 { return clip(z, lo, hi) },
	}
}

func l1BallCase(size int, r float64) proxtest.Case {
	return proxtest.Case{Op: prox.L1Ball(r), Size: size,
		Value: func(z []float64) float64 { return proxtest.Indicator(floats.Norm(z, 1) - r) },
		Naive: func(z []float64, _ float64) []float64 {
			return shrink(z, bisect(0, 1e3, func(t float64) float64 { return floats.Norm(shrink(z, t), 1) - r }))
		},
	}
}

func l2BallCase(size int, r float64) proxtest.Case {
	return proxtest.Case{Op: prox.L2Ball(r), Size: size,
		Value: func(z []float64) float64 { return proxtest.Indicator(floats.Norm(z, 2) - r) },
		Naive: func(z []float64, _ float64) []float64 { return times(min(1, r/(floats.Norm(z, 2)+1e-300)), z) },
	}
}

func simplexCase(op prox.Operator, size int, limit float64) proxtest.Case {
	return proxtest.Case{Op: op, Size: size,
		Value: func(z []float64) float64 {
			return proxtest.Indicator(-floats.Min(z), floats.Max(z)-limit, math.Abs(floats.Sum(z)-1))
		},
		Naive: func(z []float64, _ float64) []float64 {
			at := func(t float64) []float64 {
				return clip(mapped(z, func(x float64) float64 { return x - t }), 0, limit)
			}
			return at(bisect(-1e3, 1e3, func(t float64) float64 { return floats.Sum(at(t)) - 1 }))
		},
	}
}

// slabCase is for the set lo ≤ a·z ≤ hi.
func slabCase(op prox.Operator, a []float64, lo, hi float64) proxtest.Case {
	return proxtest.Case{Op: op, Size: len(a),
		Value: func(z []float64) float64 { return proxtest.Indicator(lo-floats.Dot(a, z), floats.Dot(a, z)-hi) },
		Naive: func(z []float64, _ float64) []float64 {
			level := floats.Dot(a, z)
			return floats.AddScaledTo(z, z, (min(max(level, lo), hi)-level)/floats.Dot(a, a), a)
		},
	}
}

// spectrum returns the eigenvalues and eigenvectors of [0 Z; Zᵀ 0]. The
// eigenvalues are the singular values of Z, their negatives, and zeros.
func spectrum(z []float64, rows, cols int) ([]float64, *mat.Dense) {
	dilation := mat.NewSymDense(rows+cols, nil)
	for i, x := range z {
		dilation.SetSym(i/cols, rows+i%cols, x)
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(dilation, true)
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}

// matrixCase lifts a case for the eigenvalues in spectrum to matrices.
func matrixCase(op prox.Operator, rows, cols int, vector proxtest.Case) proxtest.Case {
	return proxtest.Case{Op: op, Size: rows * cols, Allocates: true,
		Value: func(z []float64) float64 {
			values, _ := spectrum(z, rows, cols)
			return vector.Value(clip(values, 0, inf))
		},
		Naive: func(z []float64, t float64) []float64 {
			values, vectors := spectrum(z, rows, cols)
			var dilation mat.Dense
			dilation.Product(vectors, mat.NewDiagDense(rows+cols, vector.Naive(values, t)), vectors.T())
			for i := range z {
				z[i] = dilation.At(i/cols, rows+i%cols)
			}
			return z
		},
	}
}

func nuclearCase(lambda float64, rows, cols int) proxtest.Case {
	return matrixCase(prox.Nuclear(lambda, rows, cols), rows, cols, elasticCase(nil, 0, lambda, 0))
}

func spectralCase(r float64, rows, cols int) proxtest.Case {
	return matrixCase(prox.SpectralBall(r, rows, cols), rows, cols, boxCase(nil, 0, -r, r))
}
