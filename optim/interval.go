package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saddle/saddle/internal/kernel"
)

// batchMeans takes in the fields of minibatches. It keeps their mean, their
// spread, and the sums of a few groups of them, from which an interval is made.
type batchMeans struct {
	count   int
	mean    []float64
	squares float64 // of the deviations from the mean
	groups  [][]float64
}

// reset makes room for some batches. More groups make a narrower interval, so there are as many as memory allows.
func (b *batchMeans) reset(batches, size int) {
	groups := min(batches, 32, max(8, 1<<22/size))
	for len(b.groups) < groups {
		b.groups = append(b.groups, make([]float64, size))
	}
	b.count, b.squares, b.groups = 0, 0, b.groups[:groups]
}

func (b *batchMeans) add(f []float64) {
	if group := b.groups[b.count%len(b.groups)]; b.count < len(b.groups) {
		copy(group, f)
	} else {
		floats.Add(group, f)
	}
	if b.count++; b.count == 1 {
		b.mean = append(b.mean[:0], f...)
		return
	}
	weight := 1 / float64(b.count) // Welford's update
	for i, x := range f {
		deviation := x - b.mean[i]
		b.mean[i] += weight * deviation
		b.squares += (1 - weight) * deviation * deviation
	}
}

// errors turns the groups into vectors that are each distributed as the error of the mean is.
func (b *batchMeans) errors() [][]float64 {
	k := len(b.groups)
	for j, group := range b.groups {
		n := float64((b.count - j + k - 1) / k)
		floats.AddScaled(group, -n, b.mean)
		floats.Scale(math.Sqrt(float64(k)/float64(k-1)/n/float64(b.count)), group)
	}
	return b.groups
}

// evidence is what errors e say of φ, the squared residual of some coordinates, near the mean field m.
type evidence struct {
	square float64   // φ(m)
	slopes []float64 // of φ along each e
	gram   []float64 // of the e
	// φ(m) exceeds the true φ by a bias between these, on average.
	leastBias, mostBias float64
}

func (e *evidence) add(other evidence) {
	if e.slopes == nil {
		e.slopes, e.gram = make([]float64, len(other.slopes)), make([]float64, len(other.gram))
	}
	e.square, e.leastBias, e.mostBias = e.square+other.square, e.leastBias+other.leastBias, e.mostBias+other.mostBias
	floats.Add(e.slopes, other.slopes)
	floats.Add(e.gram, other.gram)
}

// weigh probes a squared residual on both sides of m. Without a prox, its bias is
// the noise, the mean of ‖e‖². A prox takes up some of that, and probing shows how
// much. Where m is near a kink, the true field may be on its other side, which
// can at most double what is left or what is taken up.
func weigh(square func(f []float64) float64, m []float64, errors [][]float64) evidence {
	k, probe := len(errors), make([]float64, len(m))
	e := evidence{square: square(m), slopes: make([]float64, k), gram: make([]float64, k*k)}
	var noise, left float64
	for i, err := range errors {
		above, below := square(floats.AddTo(probe, m, err)), square(floats.SubTo(probe, m, err))
		for j, other := range errors[:i+1] {
			e.gram[i*k+j] = kernel.Dot(err, other, probe)
			e.gram[j*k+i] = e.gram[i*k+j]
		}
		e.slopes[i] = (above - below) / 2
		noise, left = noise+e.gram[i*k+i]/float64(k), left+max((above+below)/2-e.square, 0)/float64(k)
	}
	e.leastBias, e.mostBias = min(max(2*left-noise, 0), noise), min(2*left, noise)
	return e
}

// interval returns the ends of a 90% interval for the residual. The mean is
// known to within Student's t along its own direction. A true field can also hide
// in a direction of strong noise, where it and the error cancel.
func (e evidence) interval() (low, high float64) {
	k := len(e.slopes)
	n, t := float64(k-1), distuv.StudentsT{Sigma: 1, Nu: float64(k - 1)}.Quantile(0.95)
	margin := t * floats.Norm(e.slopes, 2) / math.Sqrt(float64(k)) // of φ

	// The largest variance in any direction is at most the root of the sum of their squares, which has an unbiased estimate.
	trace := mat.Trace(mat.NewDense(k, k, e.gram)) / float64(k)
	strongest := trace
	if squares := floats.Dot(e.gram, e.gram) / float64(k*k); k > 2 {
		strongest = math.Sqrt(max(squares-trace*trace/n, 0) * n * n / ((n - 1) * (n + 2)))
	}
	high = math.Sqrt(max(e.square+margin+(t*t+1)*strongest-e.leastBias, 0))
	if margin < 2*e.square {
		low = math.Sqrt(max(e.square-margin+margin*margin/(4*e.square)-e.mostBias, 0))
	}
	return low, high
}

// bracket sets the intervals of r, which is the residual of the batches' mean at z.
func (s *stepper) bracket(r *Residual, b *batchMeans, z []float64) {
	errors, parts := b.errors(), make([][]float64, len(b.groups))
	players := make([]evidence, len(s.players))
	s.eachPart(z, func(player int, of func([]float64) []float64, tangent func([]float64) float64) {
		for j, err := range errors {
			parts[j] = of(err)
		}
		players[player].add(weigh(func(f []float64) float64 { return math.Pow(tangent(f), 2) }, of(b.mean), parts))
	})
	var all evidence
	for i, e := range players {
		all.add(e)
		if !math.IsInf(e.square, 1) {
			r.PlayersLow[i], r.PlayersHigh[i] = e.interval()
		}
	}
	if !math.IsInf(all.square, 1) {
		r.Low, r.High = all.interval()
	}
}

// eachPart visits each block with a prox and each segment without, with a function
// that picks it out of a vector, and its tangent residual at z as one of its field.
func (s *stepper) eachPart(z []float64, visit func(player int, of func([]float64) []float64, tangent func(f []float64) float64)) {
	for _, seg := range s.segments {
		if seg.block < 0 {
			visit(seg.player, func(v []float64) []float64 { return v[seg.offset:][:seg.size] }, func(f []float64) float64 { return math.Sqrt(floats.Dot(f, f)) })
		}
	}
	for i := range s.blocks {
		b := &s.blocks[i]
		z, scratch := s.gather(z, b), make([]float64, b.size)
		visit(b.player, func(v []float64) []float64 { return s.gather(v, b) }, func(f []float64) float64 { return s.tangent(b, f, z, scratch) })
	}
}
