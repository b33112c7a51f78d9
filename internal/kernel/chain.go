package kernel

import "unsafe"

// A Chain queues calls of Map on vectors of one length, and runs them together in a single pass over memory.
// The results are those of Map, bit for bit. Any two vectors must be the same or not overlap. The zero Chain is empty.
type Chain[T Float] struct {
	links  [longestChain]link[T]
	ops    [longestChain]Op
	count  int
	length int
}

// chainer is the assembly of a Chain.
type chainer struct {
	chain   func(links *byte, count, strips int)
	chained [opCount]int // the numbers by which chain knows some ops, and 0 for the rest
}

// A link is one call of Map, as the assembly reads it.
type link[T Float] struct {
	dst, x, y, w *T
	formula      int
	a, b         T
}

const (
	longestChain = 16
	chainStrip   = 256 // the bytes of each vector that go through all the links at a time
)

// ShortestChained is a length below which a Chain never queues a vector.
const ShortestChained = chainStrip / 8

// Map queues a call of Map in which no operand is repeated. It runs at once what would gain nothing from waiting.
func (c *Chain[T]) Map(op Op, dst, x, y, w []T, a, b float64) {
	n, formula := len(dst), setFor[T]().chained[op]
	if formula == 0 || n != c.length || c.count == longestChain {
		c.Run()
	}
	if formula == 0 || n*sizeOf[T]() < chainStrip {
		Map(op, dst, x, y, w, a, b)
		return
	}
	_, _, _ = &x[n-1], &y[n-1], &w[n-1]
	c.links[c.count], c.ops[c.count] = link[T]{&dst[0], &x[0], &y[0], &w[0], formula, T(a), T(b)}, op
	c.count++
	c.length = n
}

// Run runs what is queued.
func (c *Chain[T]) Run() {
	if c.count > 0 {
		c.run()
	}
}

func (c *Chain[T]) run() {
	set, size := setFor[T](), c.length*sizeOf[T]()
	set.chain((*byte)(unsafe.Pointer(&c.links)), c.count, size/chainStrip)
	if rest := size % chainStrip; rest > 0 {
		end := func(vector *T) *byte { return (*byte)(unsafe.Add(unsafe.Pointer(vector), size-rest)) }
		for i, l := range c.links[:c.count] {
			set.elementwise[c.ops[i]](end(l.dst), end(l.x), end(l.y), end(l.w), rest, set.step, set.step, float64(l.a), float64(l.b), 1, 0, 0, 0, 0)
		}
	}
	c.count = 0
}
