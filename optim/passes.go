package optim

import (
	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/parallel"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim/prox"
)

// This file runs a workspace's queue of passes.

const (
	// piece is the number of coordinates that go through the whole queue together, if it has a prox or a norm.
	piece = 1024
	// Threads share the coordinates in up to mostShares tasks. One of fewer than leastShare is not worth a thread.
	leastShare, mostShares = 1 << 15, 32
)

func (m *memoryOf[T]) setThreads(n int) { m.chains = make([]kernel.Chain[T], n) }

func (m *memoryOf[T]) run(w *Workspace) {
	for i := range w.queue {
		if kind := w.queue[i].kind; kind == proxPass || kind == normPass {
			m.runInPieces(w)
			return
		}
	}
	if len(w.queue) > 0 && len(m.chains) > 1 && m.shares() > 1 {
		m.running = w
		parallel.Do(m, m.shares(), len(m.chains))
		return
	}
	for i := range m.segments {
		m.runQueue(w, i, 0, m.segments[i].size, &m.chains[0])
	}
}

// runInPieces keeps each piece in the cache for the prox or the norm.
func (m *memoryOf[T]) runInPieces(w *Workspace) {
	for i := range m.segments {
		for start, size := 0, m.segments[i].size; start < size; start += piece {
			m.runQueue(w, i, start, min(start+piece, size), &m.chains[0])
		}
	}
}

func (m *memoryOf[T]) shares() int { return min(m.size/leastShare, mostShares) }

// Run runs the queue on a share of each segment, which begins at a whole piece.
func (m *memoryOf[T]) Run(share, thread int) {
	for i := range m.segments {
		size := m.segments[i].size
		start, end := size*share/m.shares()/piece*piece, size*(share+1)/m.shares()/piece*piece
		if share == m.shares()-1 {
			end = size
		}
		if start < end {
			m.runQueue(m.running, i, start, end, &m.chains[thread])
		}
	}
}

// runQueue runs every pass on a run of one segment's coordinates.
func (m *memoryOf[T]) runQueue(w *Workspace, segment, start, end int, chain *kernel.Chain[T]) {
	s := &m.segments[segment]
	whole := span{start, end, s.spans[0].group}
	for j := range w.queue {
		p := &w.queue[j]
		if !includes(p.player, s.player) {
			continue
		}
		if len(s.spans) == 1 || p.kind == plainPass || p.kind == signedPass {
			m.runPass(w, p, segment, whole, chain)
			continue
		}
		for _, coordinate := range s.spans { // a segment that is split is shorter than a piece
			m.runPass(w, p, segment, coordinate, chain)
		}
	}
	chain.Run()
}

func (m *memoryOf[T]) runPass(w *Workspace, p *pass, segment int, on span, chain *kernel.Chain[T]) {
	s, a, step := &m.segments[segment], p.a, w.eta*w.factors[on.group]
	part := func(v Vector) []T { return m.part(v, segment, on) }
	switch p.kind {
	case signedPass:
		a *= m.players[s.player].sign
	case stepPass:
		a *= step
	case proxPass:
		if s.block >= 0 && m.blocks[s.block].piecewise {
			chain.Run()
			m.resolve(m.blocks[s.block].op, part(p.dst), a*step, part(w.scale))
		}
		return
	case normPass:
		w.sums[on.group] += m.squaredNorm(part(p.x), part(p.y), p.op, part(p.w), chain)
		return
	}
	if m.size < kernel.ShortestChained { // a tiny game would notice the detour
		kernel.Map(p.op, part(p.dst), part(p.x), part(p.y), part(p.w), a, p.b)
		return
	}
	chain.Map(p.op, part(p.dst), part(p.x), part(p.y), part(p.w), a, p.b)
}

func (m *memoryOf[T]) resolve(op prox.Operator, v []T, size float64, scale []T) {
	z, step := m.z[:len(v)], prox.Step{Size: size}
	if scale != nil {
		step.Scale = m.scale[:len(v)]
		values.Convert(step.Scale, scale)
	}
	values.Convert(z, v)
	op.Apply(z, step)
	values.Convert(v, z)
}

// squaredNorm is normPass on one piece. y and weights may be nil.
func (m *memoryOf[T]) squaredNorm(x, y []T, weigh kernel.Op, weights []T, chain *kernel.Chain[T]) float64 {
	if y != nil {
		chain.Map(kernel.Sub, m.difference[:len(x)], x, y, y, 0, 0)
		x = m.difference[:len(x)]
	}
	weighted := x
	if weights != nil {
		weighted = m.weighted[:len(x)]
		chain.Map(weigh, weighted, x, weights, weights, 0, 0)
	}
	chain.Run()
	square := float64(kernel.Dot(x, weighted, m.products))
	if m.elementSize() == 8 || square > 1/safeSquare && square < safeSquare {
		return square
	}
	square = 0
	for i := range x {
		square += float64(x[i]) * float64(weighted[i])
	}
	return square
}

// safeSquare bounds the sums of squares that are well within the range of float32.
const safeSquare = 1e30
