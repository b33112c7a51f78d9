package compiler

import "slices"

// alignment is a cache line of float32, in elements.
const alignment = 16

// plan gives every computed instruction its place in one arena, and returns the
// arena's size. Outputs come first, in order. The rest reuse memory once its
// last reader has run. plan uses up the counts of uses.
func (u *unit) plan() (size int) {
	var memory arena
	for _, in := range u.outputs {
		if in.computed() {
			in.offset = memory.take(in.size)
		}
	}
	for slot, in := range u.code {
		in.slot = slot
		var last []*instruction // read here for the last time
		for _, arg := range in.args {
			if arg.of.uses--; arg.of.uses == 0 && arg.of.computed() {
				last = append(last, arg.of)
			}
		}
		if in.computed() && !in.output {
			if i := slices.IndexFunc(last, in.canOverwrite); i >= 0 {
				in.offset = last[i].offset
				last = slices.Delete(last, i, i+1)
			} else {
				in.offset = memory.take(in.size)
			}
		}
		for _, dead := range last {
			memory.release(dead.offset)
		}
	}
	return memory.size
}

// canOverwrite reports whether in reads each element of arg only to write the same one.
func (in *instruction) canOverwrite(arg *instruction) bool {
	return in.kind == elementwise && !slices.ContainsFunc(in.args, func(v view) bool { return v.of == arg && !v.whole() })
}

// arena hands out the first gap that is large enough.
type arena struct {
	taken []extent // in order
	size  int
}

type extent struct{ start, end int }

func (a *arena) take(size int) (start int) {
	size += -size & (alignment - 1)
	i := 0
	for ; i < len(a.taken) && a.taken[i].start < start+size; i++ {
		start = a.taken[i].end
	}
	a.taken = slices.Insert(a.taken, i, extent{start, start + size})
	a.size = max(a.size, start+size)
	return start
}

func (a *arena) release(start int) {
	a.taken = slices.DeleteFunc(a.taken, func(e extent) bool { return e.start == start })
}
