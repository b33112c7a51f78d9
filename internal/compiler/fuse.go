package compiler

import (
	"slices"

	"github.com/saddle/saddle/internal/kernel"
)

// fuse moves an addition, a ReLU or a gate into the product that it follows,
// which then applies it before its results leave the registers. A product also takes over a copy that only moves its rows.
func (u *unit) fuse() {
	for _, in := range u.code {
		in.fuseScale()
		if in.kind == assembly {
			in.fuseCopy()
		}
		if in.kind != elementwise {
			continue
		}
		for i, arg := range in.args {
			p := arg.of
			multiplies := p.kind == product || p.kind == convolution
			if !multiplies && p.kind != gathering || p.uses > 1 || p.relu || p.gate || p.places != nil || !arg.whole() {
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

// fuseCopy makes a copy of a whole product into that product, with the places of its result, if each row stays one run.
func (in *instruction) fuseCopy() {
	source := in.args[0]
	p := source.of
	if len(in.args) > 1 || p.kind != product || p.uses > 1 || p.gate || p.places != nil || in.size != p.size || source.size() != p.size {
		return
	}
	order := orderOf(source)
	place, fits := in.places[0].permute(order...).reshape(p.shape)
	if !source.permute(order...).whole() || !fits || place.innerStride() != 1 {
		return
	}
	fused := *p
	fused.places, fused.uses, fused.output = []view{place}, in.uses, in.output
	*in = fused
}

func gateOf(slope float64) kernel.Op {
	if slope > 0 {
		return kernel.LeakyGate
	}
	return kernel.Gate
}
