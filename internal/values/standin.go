package values

import "gorgonia.org/gorgonia"

// StandIn binds v to an input until restore is called. It does not touch the value that the input had, if it had any.
func StandIn(input *gorgonia.Node, v gorgonia.Value) (restore func()) {
	own := *bound(input)
	*bound(input) = v
	return func() { *bound(input) = own }
}
