package prox

import (
	"errors"
	"math"
)

// Simplex returns the projection onto {z : z[i] ≥ 0, Σz = 1},
//
//	x[i] = max(z[i] − t·step[i], 0)
//
// for the t that makes the sum 1.
func Simplex() Operator { return simplex{cappedSimplex{math.Inf(1)}} }

type simplex struct{ cappedSimplex }

func (simplex) String() string { return "simplex" }

func (simplex) Validate(size int) error {
	if size < 1 {
		return errors.New("simplex: needs at least one coordinate")
	}
	return nil
}
