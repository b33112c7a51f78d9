package compiler

import "slices"

// prune drops the instructions that no output needs, and counts the uses of the rest.
func (u *unit) prune() {
	for _, in := range u.code {
		in.uses = 0
	}
	for _, in := range u.outputs {
		in.uses++
	}
	for _, in := range slices.Backward(u.code) {
		if in.uses > 0 {
			for _, arg := range in.args {
				arg.of.uses++
			}
		}
	}
	u.code = slices.DeleteFunc(u.code, func(in *instruction) bool { return in.uses == 0 })
}
