package compiler

import "github.com/saddle/saddle/internal/kernel"

// rectify finds ReLU, which Gorgonia spells x ⊙ (x ≥ 0), and its derivative
// g ⊙ (x ≥ 0). The derivative then reads the ReLU's output, so that neither the
// mask nor x has to be kept.
func (u *unit) rectify() {
	relus := map[*instruction]*instruction{} // by mask
	for _, in := range u.code {
		if !in.is(kernel.Mul) {
			continue
		}
		for i, arg := range in.args {
			mask, other := arg.of, in.args[1-i]
			if !mask.is(kernel.AtLeast) || !mask.args[1].isConstant(0) || !arg.whole() {
				continue
			}
			if relu := relus[mask]; relu != nil {
				in.op, in.args = kernel.Gate, []view{other, denseView(relu, other.shape)}
				break
			}
			if other.equal(mask.args[0]) {
				in.op, in.args, relus[mask] = kernel.ReLU, []view{other}, in
				break
			}
		}
	}
}
