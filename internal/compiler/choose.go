package compiler

import (
	"fmt"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
)

// Choose makes the last columns of a matrix, in groups of some sizes, 1 at each group's largest element
// and 0 elsewhere. Its gradient is that of a softmax at a temperature, and has no derivative itself.
func Choose(x node, groups []int, temperature float64) node {
	name, shape := fmt.Sprint("choose ", groups, temperature), shapeOf(x)
	// byGroup applies f to each group's columns of its operands, and passes on the other columns of the last.
	byGroup := func(f func(l *lowering, k *linkage, args []view) view) part {
		return func(l *lowering, args []view) view {
			start, parts := shape[1], []view{}
			for _, size := range groups {
				start -= size
			}
			if start > 0 {
				parts = append(parts, args[len(args)-1].narrow(1, 0, 1, start))
			}
			for _, size := range groups {
				var columns []view
				for _, arg := range args {
					columns = append(columns, l.dense(arg.permute(1, 0)).permute(1, 0).narrow(1, start, 1, size))
				}
				parts, start = append(parts, f(l, linkAlong(columns[0].shape, []int{1}), columns)), start+size
			}
			return l.concat(parts, 1, shape)
		}
	}
	back := primitive{name: name + " back", shape: shape, lower: byGroup(func(l *lowering, _ *linkage, args []view) view {
		return l.times(1/temperature, l.softmaxBack(l.softmax(l.times(1/temperature, args[0]), 1, false), args[1], 1))
	})}
	return primitive{
		name: name, shape: shape,
		lower: byGroup(func(l *lowering, k *linkage, args []view) view {
			return l.gather(k.transpose(), kernel.AddMarked, l.constant(1).repeat(k.to), l.choices(k, args[0]))
		}),
		pullBack: []func(gorgonia.Nodes, node) node{func(x gorgonia.Nodes, adjoint node) node { return back.apply(x[0], adjoint) }},
	}.apply(x)
}
