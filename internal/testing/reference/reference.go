// Package reference gives tests the exact iterates of each method on three
// small affine problems, computed independently from the published rules.
package reference

import (
	_ "embed"
	"encoding/json"
	"testing"
)

//go:embed iterates.json
var iterates []byte

// Case is a problem and the runs on it.
type Case struct {
	Name    string
	Problem Problem
	Runs    []Run
}

// Problem is F(z) = Matrix·z + Offset, with a prox for each block.
type Problem struct {
	Matrix [][]float64 `json:"matrix"`
	Offset []float64   `json:"offset"`
	Start  []float64   `json:"start"`
	Blocks []struct {
		Size int    `json:"size"`
		Prox string `json:"prox"`
	} `json:"blocks"`
}

// Run is a method's reported point and tangent residual after some iterations.
type Run struct {
	Method   string
	Eta, Rho float64
	After    []struct {
		Iteration int
		Point     []float64
		Residual  float64
	}
}

// Cases returns them all.
func Cases(t testing.TB) (cases []Case) {
	if err := json.Unmarshal(iterates, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("reading the reference iterates: %v", err)
	}
	return cases
}
