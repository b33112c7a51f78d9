package compiler

import (
	"slices"

	"github.com/saddle/saddle/internal/kernel"
)

// fuse moves an addition, a ReLU or a gate into the product that it follows,
// which then applies it before its results leave the registers.
func (u *unit) fuse() {
	for _, in := range u.code {
		if in.kind != elementwise {
			continue
		}
		for i, arg := range in.args {
			p := arg.of
			if p.kind != product || p.uses > 1 || p.relu || p.gate || !arg.whole() {
				continue
			}
			other, fits := in.args[len(in.args)-1-i].reshape([]int{p.args[0].shape[0], p.args[1].shape[1]})
			fused := instruction{kind: product, args: p.args, addend: p.addend, size: in.size, uses: in.uses, output: in.output}
			switch {
			case in.op == kernel.Add && !p.addend && fits && (other.shape[1] == 1 || other.strides[1] == 1):
				fused.addend, fused.args = true, slices.Concat(p.args, []view{other})
			case in.op == kernel.Gate && i == 0:
				fused.gate, fused.args = true, slices.Concat(p.args, []view{other})
			case in.op == kernel.ReLU:
				fused.relu = true
			default:
				continue
			}
			*in = fused
			break
		}
	}
}
