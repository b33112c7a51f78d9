package main

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
)

func TestItAgreesWithSciPy(t *testing.T) {
	people, answers := must(datasets.ReadTable("testdata/people.csv", datasets.ReadOptions{})), must(datasets.ReadTable("testdata/answers.csv", datasets.ReadOptions{}))
	for want := range slices.Chunk(answers.Values, answers.Width()) {
		if got := fit(people, want[0]); !floats.EqualApprox(got, want[1:], 1e-6) {
			t.Errorf("at the bound %v: got %v, want %v", want[0], got, want[1:])
		}
	}
}
