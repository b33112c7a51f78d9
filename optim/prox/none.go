package prox

// None returns the identity, the resolvent of g = 0.
func None() Operator { return none{} }

type none struct{}

func (none) String() string        { return "none" }
func (none) Separable()            {}
func (none) Validate(int) error    { return nil }
func (none) Apply([]float64, Step) {}

func (none) Residual(f, z []float64, _ float64) float64 {
	if largest := maxAbs(z); !isFinite(largest) {
		return largest
	}
	return norm(f)
}
