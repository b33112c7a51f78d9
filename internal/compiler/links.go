package compiler

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Window is the geometry of a convolution or a pooling, as height and width.
// Pad comes before the first row and column.
type Window struct{ Kernel, Stride, Pad, Dilation [2]int }

// A link joins a place in an operand to a place in a result, through one tap of a kernel.
type link struct{ tap, start, end int }

// A linkage says how a result draws on an operand. Places run along the first
// axes of order, and the other axes make a block at each place.
type linkage struct {
	name         string
	order        []int
	from, to     []int // the shapes of the operand and the result
	starts, ends int   // their numbers of places
	links        []link
	reversed     bool
}

// linkage joins each pixel of images of shape to to those in its window on images of shape from.
func (w Window) linkage(from, to []int) *linkage {
	k := &linkage{name: fmt.Sprint(w, from, to), order: imageOrder(to), from: from, to: to, starts: volume(from[2:]), ends: volume(to[2:])}
	for end := range k.ends {
		for tap := range w.Kernel[0] * w.Kernel[1] {
			row := end/to[3]*w.Stride[0] - w.Pad[0] + tap/w.Kernel[1]*w.Dilation[0]
			column := end%to[3]*w.Stride[1] - w.Pad[1] + tap%w.Kernel[1]*w.Dilation[1]
			if row >= 0 && row < from[2] && column >= 0 && column < from[3] {
				k.links = append(k.links, link{tap, row*from[3] + column, end})
			}
		}
	}
	return k
}

// linkAlong joins everything along some axes to one place.
func linkAlong(shape, axes []int) *linkage {
	k := &linkage{name: fmt.Sprint(shape, axes), from: shape, to: collapsed(shape, axes), ends: 1}
	k.order = slices.Concat(axes, otherAxes(shape, axes))
	k.starts = volume(shape) / volume(k.to)
	for i := range k.starts {
		k.links = append(k.links, link{i, i, 0})
	}
	return k
}

// otherAxes returns the axes of a shape that are not among some, in order.
func otherAxes(shape, axes []int) []int {
	return slices.DeleteFunc(plainOrder(len(shape)), func(axis int) bool { return slices.Contains(axes, axis) })
}

// collapsed returns a shape with some axes cut to length 1.
func collapsed(shape, axes []int) []int {
	shape = slices.Clone(shape)
	for _, axis := range axes {
		shape[axis] = 1
	}
	return shape
}

func (k *linkage) transpose() *linkage {
	t := &linkage{k.name + "ᵀ", k.order, k.to, k.from, k.ends, k.starts, slices.Clone(k.links), !k.reversed}
	for i, l := range k.links {
		t.links[i].start, t.links[i].end = l.end, l.start
	}
	return t
}

// A strip is evenly spaced ends, whose links are those of the first moved along by even steps.
type strip struct {
	links              []link // of the first end
	end, count         int
	startStep, endStep int
}

// strips covers the ends with strips of up to a length, in the order of their first ends.
func (k *linkage) strips(longest int) (strips []strip) {
	growing := map[string]int{} // the last strip of each pattern
	for end, links := range group(k.links, k.ends, func(l link) (int, link) { return l.end, l }) {
		pattern := patternOf(links)
		if i, ok := growing[pattern]; !ok || strips[i].count == longest || !strips[i].extend(end, links) {
			growing[pattern] = len(strips)
			strips = append(strips, strip{links: links, end: end, count: 1})
		}
	}
	return strips
}

// patternOf is the same for ends that have the same taps, and starts that lie alike.
func patternOf(links []link) string {
	var pattern []byte
	for _, l := range links {
		pattern = binary.AppendVarint(pattern, int64(l.tap))
		pattern = binary.AppendVarint(pattern, int64(l.start-links[0].start))
	}
	return string(pattern)
}

// extend adds an end of the strip's pattern, if it comes next.
func (s *strip) extend(end int, links []link) bool {
	starts, ends := 0, end-s.end
	if len(links) > 0 {
		starts = links[0].start - s.links[0].start
	}
	if s.count == 1 && starts >= 0 {
		s.startStep, s.endStep = starts, ends
	}
	if starts != s.count*s.startStep || ends != s.count*s.endStep {
		return false
	}
	s.count++
	return true
}

// group sorts links into n lists, in order, as whatever convert makes of each.
func group[E any](links []link, n int, convert func(link) (list int, element E)) [][]E {
	lists := make([][]E, n)
	for _, l := range links {
		i, element := convert(l)
		lists[i] = append(lists[i], element)
	}
	return lists
}
