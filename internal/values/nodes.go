package values

import (
	"cmp"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"
)

// HasDual reports whether n holds a gradient of its own, as under
// BindDualValues, rather than showing the value of its derivative's node.
func HasDual(n *gorgonia.Node) bool {
	gradient, err := n.Grad()
	return err == nil && (n.Deriv() == nil || gradient != n.Deriv().Value())
}

// Ancestry returns the nodes and all that they depend on, oldest first, which
// puts every node after its operands.
func Ancestry(nodes ...*gorgonia.Node) (all gorgonia.Nodes) {
	seen := map[*gorgonia.Node]bool{}
	for queue := slices.Clone(nodes); len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; !seen[n] {
			seen[n] = true
			all = append(all, n)
			queue = append(queue, Children(n)...)
		}
	}
	slices.SortFunc(all, func(a, b *gorgonia.Node) int { return cmp.Compare(a.ID(), b.ID()) })
	return all
}

// Building is held while nodes are added to any graph, because Gorgonia shares
// state between all graphs under construction.
var Building sync.Mutex
