package prox_test

import (
	"fmt"

	"github.com/saddle/saddle/optim/prox"
)

func ExampleL1() {
	z := []float64{3, -0.5, -2}
	prox.L1(2).Apply(z, prox.Step{Size: 0.5})
	fmt.Println(z)
	// Output: [2 0 -1]
}

// A coordinate with a larger step gives way more.
func ExampleStep() {
	z := []float64{1, 1}
	prox.Simplex().Apply(z, prox.Step{Size: 0.1, Scale: []float64{1, 3}})
	fmt.Println(z)
	// Output: [0.75 0.25]
}

// The upper bound absorbs the first entry of f, which pushes against it.
func ExampleExact() {
	box := prox.Box(-1, 1).(prox.Exact)
	f := []float64{-7, 3, 4}
	fmt.Println(box.Residual(f, []float64{1, 0, 0}, 0x1p-52))
	fmt.Println(box.Residual(f, []float64{2, 0, 0}, 0x1p-52))
	// Output:
	// 5
	// +Inf
}

func ExampleParse() {
	op, err := prox.Parse("CappedSimplex( 0.25 )")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(op)
	fmt.Println(op.(prox.Validator).Validate(3))
	// Output:
	// cappedsimplex(0.25)
	// cappedsimplex(0.25): 3 coordinates under this cap cannot sum to 1
}

func ExampleCatalog() {
	for _, entry := range prox.Catalog()[:2] {
		fmt.Printf("%-12s%s\n", entry.Usage, entry.Summary)
	}
	// Output:
	// none        no penalty and no constraint
	// l1(lambda)  lambda times the sum of magnitudes
}

// hinge is the resolvent of g(z) = Σ max(z[i], 0).
type hinge struct{}

func (hinge) String() string { return "hinge" }

func (hinge) Apply(z []float64, step prox.Step) {
	for i, x := range z {
		z[i] = x - min(max(x, 0), step.At(i))
	}
}

// An operator of your own needs only Apply and String.
func ExampleOperator() {
	var op prox.Operator = hinge{}
	z := []float64{2, 0.25, -1}
	op.Apply(z, prox.Step{Size: 0.5})
	fmt.Println(op, z)
	// Output: hinge [1.5 0 -1]
}
