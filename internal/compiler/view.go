package compiler

import "slices"

// A view is a strided window on an instruction's result. Reshapes, transposes,
// slices and broadcasts only change views, and cost nothing at run time.
type view struct {
	of             *instruction
	offset         int
	shape, strides []int
}

func volume(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}

func denseView(of *instruction, shape []int) view {
	strides := make([]int, len(shape))
	for i := range shape {
		strides[i] = volume(shape[i+1:])
	}
	return view{of: of, shape: slices.Clone(shape), strides: strides}
}

func (v view) size() int { return volume(v.shape) }

func (v view) clone() view {
	return view{v.of, v.offset, slices.Clone(v.shape), slices.Clone(v.strides)}
}

// dense reports whether v is one run of memory, in order.
func (v view) dense() bool {
	flat, ok := v.reshape([]int{v.size()})
	return ok && (v.size() == 1 || flat.strides[0] == 1)
}

// whole reports whether v is all of its instruction's result, in order.
func (v view) whole() bool { return v.dense() && v.size() == v.of.size }

func (v view) equal(w view) bool {
	w, ok := w.reshape(v.shape)
	v, _ = v.reshape(v.shape)
	return ok && v.of == w.of && v.offset == w.offset && slices.Equal(v.strides, w.strides)
}

func (v view) isConstant(value float64) bool { return v.of.kind == constant && v.of.value == value }

// reshape returns the same elements in another shape, if strides can express
// that. Axes of length 1 get stride 0.
func (v view) reshape(shape []int) (view, bool) {
	if volume(shape) != v.size() {
		return v, false
	}
	runs := mergeAxes(v)[0]
	out := view{v.of, v.offset, slices.Clone(shape), make([]int, len(shape))}
	run, left := -1, 1
	for axis, length := range shape {
		if length == 1 {
			continue
		}
		if left == 1 {
			run++
			left = runs.shape[run]
		}
		if left%length != 0 {
			return v, false
		}
		left /= length
		out.strides[axis] = runs.strides[run] * left
	}
	return out, true
}

// mergeAxes returns views of one shape with as few axes as all of them allow, and at least one.
func mergeAxes(views ...view) []view {
	merged := make([]view, len(views))
	for i, v := range views {
		merged[i] = view{v.of, v.offset, []int{1}, []int{1}}
	}
	for axis, length := range views[0].shape {
		if length == 1 {
			continue
		}
		last := len(merged[0].shape) - 1
		continues := true
		for i, v := range views {
			continues = continues && (merged[i].shape[last] == 1 || merged[i].strides[last] == v.strides[axis]*length)
		}
		for i, v := range views {
			if m := &merged[i]; continues {
				m.shape[last], m.strides[last] = m.shape[last]*length, v.strides[axis]
			} else {
				m.shape, m.strides = append(m.shape, length), append(m.strides, v.strides[axis])
			}
		}
	}
	return merged
}

// repeat stretches every axis of length 1, or a single element, to shape.
func (v view) repeat(shape []int) view {
	out := view{v.of, v.offset, slices.Clone(shape), make([]int, len(shape))}
	for axis, length := range v.shape {
		if length > 1 {
			out.strides[axis] = v.strides[axis]
		}
	}
	return out
}

func (v view) permute(order ...int) view {
	out := v.clone()
	for to, from := range order {
		out.shape[to], out.strides[to] = v.shape[from], v.strides[from]
	}
	return out
}

// transposed swaps the last two axes.
func (v view) transposed() view {
	order := plainOrder(len(v.shape))
	slices.Reverse(order[len(order)-2:])
	return v.permute(order...)
}

// narrow keeps count indices of an axis, from start and step apart.
func (v view) narrow(axis, start, step, count int) view {
	out := v.clone()
	out.offset += start * v.strides[axis]
	out.shape[axis], out.strides[axis] = count, step*v.strides[axis]
	return out
}

// position returns the place in memory of the i'th element.
func (v *view) position(i int) int {
	at := v.offset
	for axis := len(v.shape) - 1; i > 0; axis-- {
		at += i % v.shape[axis] * v.strides[axis]
		i /= v.shape[axis]
	}
	return at
}

func (v *view) innerLength() int { return v.shape[len(v.shape)-1] }

func (v *view) innerStride() int { return v.strides[len(v.strides)-1] }
