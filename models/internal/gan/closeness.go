package gan

import (
	"math"
	"slices"
)

// A neighbourhood tells whether samples lie nearer to the training rows than held-out rows do.
type neighbourhood struct {
	*codec
	training []float32
	heldOut  []float64 // each one's distance to the nearest training row, in order
}

const (
	mostNeighbours = 20_000
	mostProbes     = 400
)

func newNeighbourhood(d *Data) *neighbourhood {
	n, training := &neighbourhood{codec: d.codec}, d.training.(subset)
	for _, row := range training.rows[:min(len(training.rows), mostNeighbours, (1<<19)/training.Width()+1)] {
		n.training = n.place(n.training, training.Row(row))
	}
	n.heldOut = n.distances(d.heldOut)
	slices.Sort(n.heldOut)
	return n
}

// place appends a row's ranks, from 0 to 1, and its choices and gaps as numbers at least 1 from all others.
func (n *neighbourhood) place(dst []float32, row []float64) []float32 {
	for j, x := range row {
		if m := &n.Margins[j]; m.Quantiles == nil || math.IsNaN(x) {
			dst = append(dst, float32(3+m.choiceOf(x)))
		} else {
			lo, hi := m.sharesOf(x)
			dst = append(dst, float32(lo+hi)/2)
		}
	}
	return dst
}

// distances are sums over the columns of differences of at most 1.
func (n *neighbourhood) distances(rows []float64) (all []float64) {
	width := len(n.Margins)
	for row := range slices.Chunk(rows[:min(len(rows), mostProbes*width)], width) {
		point, nearest := n.place(nil, row), float32(width)
		for other := range slices.Chunk(n.training, width) {
			var distance float32
			for j := 0; j < width && distance < nearest; j++ {
				distance += min(float32(math.Abs(float64(point[j]-other[j]))), 1)
			}
			nearest = min(nearest, distance)
		}
		all = append(all, float64(nearest))
	}
	return all
}

// closeness is the chance that a sample is nearer to a training row than a held-out row is. Ties count half.
func (n *neighbourhood) closeness(samples []float64) (chance float64) {
	distances := n.distances(samples)
	for _, distance := range distances {
		first, _ := slices.BinarySearch(n.heldOut, distance)
		end, _ := slices.BinarySearch(n.heldOut, math.Nextafter(distance, math.Inf(1)))
		chance += 1 - float64(first+end)/2/float64(len(n.heldOut))
	}
	return chance / float64(len(distances))
}

// isTooClose allows for two standard errors of closeness.
func (n *neighbourhood) isTooClose(closeness float64) bool {
	return closeness > 0.55+0.8/math.Sqrt(float64(len(n.heldOut)))
}
