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
			multiplies := p.kind == product || p.kind == convolution
			if !multiplies && p.kind != gathering || p.uses > 1 || p.relu || p.gate || !arg.whole() {
				continue
			}
			other, fits := in.args[len(in.args)-1-i].reshape(p.shape)
			fused := *p
			fused.value, fused.uses, fused.output = in.value, in.uses, in.output
			switch {
			case in.op == kernel.Add && multiplies && !p.addend && fits && (other.innerLength() == 1 || other.innerStride() == 1):
				fused.addend, fused.args = true, slices.Concat(p.args, []view{other})
			case in.op == gateOf(in.value) && i == 0 && fits && other.dense():
				fused.gate, fused.args = true, slices.Concat(p.args, []view{other})
			case (in.op == kernel.ReLU || in.op == kernel.LeakyReLU) && multiplies:
				fused.relu = true
			default:
				continue
			}
			*in = fused
			break
		}
	}
}

func gateOf(slope float64) kernel.Op {
	if slope > 0 {
		return kernel.LeakyGate
	}
	return kernel.Gate
}
