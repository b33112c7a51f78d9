package kernel

// Matrix is a view in which element (i, j) is Data[i*Row + j*Col].
// Swapping the strides transposes it, and a stride of 0 repeats it.
type Matrix[T Float] struct {
	Data     []T
	Row, Col int
}

func (m Matrix[T]) from(i, j int) []T { return m.Data[i*m.Row+j*m.Col:] }

// row returns the memory that so many columns of a row span.
func (m Matrix[T]) row(i, columns int) []T { return m.from(i, 0)[:1+(columns-1)*m.Col] }

func (m Matrix[T]) at(i, j int) T { return m.Data[i*m.Row+j*m.Col] }

func (m Matrix[T]) transposed() Matrix[T] { return Matrix[T]{m.Data, m.Col, m.Row} }

// Product is C = finish(Addend + A·B), where A is M×K and B is K×N. The finish
// is ReLU, or Gate, or nothing. C must not overlap the other matrices.
type Product[T Float] struct {
	M, N, K int
	C       []T // M×N, row by row
	CRow    int // how far apart the rows of C begin; 0 means N
	A, B    Matrix[T]
	Addend  Matrix[T] // optional; Col is 1, and a bias has a Row of 0
	// Sparse says that about half of A or more is 0, as after a ReLU. Those terms
	// may be skipped, even where B is not finite.
	Sparse bool
	ReLU   bool
	Gate   []T     // optional; laid out as C
	Slope  float64 // from 0 to 1: the leak of the ReLU or the gate
	// Threads is how many will share the tasks. It does not change the result.
	Threads int
}

// at returns the place of an element in C, and in Gate.
func (p *Product[T]) at(i, j int) int { return i*p.cRow() + j }

func (p *Product[T]) cRow() int { return max(p.CRow, p.N) }

// A task is a block of C of at most this size, chosen so that its share of A
// stays in the second-level cache.
const (
	blockRows    = 288
	blockColumns = 128
	maxDepth     = 256
	fewestRows   = 64 // for which a thread packs its own copy of B
	wholeTiles   = 12 // rows, which the tallest tiles of any width fill
)

// Scratch is the working memory of one thread.
type Scratch[T Float] struct {
	packed, partial, zeros []T
	rows                   []T // of A, transposed
}

// NewScratch returns working memory for products of any size.
func NewScratch[T Float]() *Scratch[T] {
	return &Scratch[T]{
		packed:  Aligned[T](maxDepth * blockColumns),
		partial: Aligned[T](thinRows + thinDepth),
		rows:    Aligned[T](blockRows * sparseDepth),
		zeros:   Aligned[T](blockColumns),
	}
}

// span is the half-open range of indices from lo to hi.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// piece returns the i'th run of size indices below limit.
func piece(i, size, limit int) span { return span{i * size, min((i+1)*size, limit)} }

// pieces returns how many runs of a size cover a limit. Small products would notice the division.
func pieces(limit, size int) int {
	if limit <= size {
		return min(limit, 1)
	}
	return (limit + size - 1) / size
}

// Tasks is the number of independent parts that Run computes.
func (p *Product[T]) Tasks() int {
	if thin, ok := p.thin(); ok {
		return pieces(thin.rows, thinRows)
	}
	return pieces(p.M, p.blockHeight()) * pieces(p.N, blockColumns)
}

// blockHeight makes even blocks of whole tiles. Each thread gets rows of its
// own, so that a layer's results stay in its cache for the next layer.
func (p *Product[T]) blockHeight() int {
	threads := max(1, min(p.Threads, p.M/fewestRows))
	blocks := pieces(p.M, threads*blockRows) * threads
	return pieces(pieces(p.M, blocks), wholeTiles) * wholeTiles
}

// Run computes one part of C. Parts may run at once, each with its own scratch.
func (p *Product[T]) Run(task int, s *Scratch[T]) {
	p.checkBounds()
	if thin, ok := p.thin(); ok {
		p.runThin(thin, piece(task, thinRows, thin.rows), s)
		return
	}
	across := pieces(p.N, blockColumns)
	rows, columns := piece(task/across, p.blockHeight(), p.M), piece(task%across, blockColumns, p.N)
	if setFor[T]() == portable {
		p.runPortable(rows, columns, s)
	} else {
		p.runTiled(rows, columns, s)
	}
}

// checkBounds panics, as indexing would, rather than let assembly leave a slice.
func (p *Product[T]) checkBounds() {
	_ = &p.C[p.at(p.M-1, p.N-1)] // not read, since another task may be writing it
	_, _ = p.A.at(p.M-1, p.K-1), p.B.at(p.K-1, p.N-1)
	if p.Addend.Data != nil {
		_ = p.Addend.at(p.M-1, p.N-1)
	}
	if p.Gate != nil {
		_ = p.Gate[p.at(p.M-1, p.N-1)]
	}
}

// complete turns a block of C that holds A·B into the result.
func (p *Product[T]) complete(rows, columns span) {
	run, height := columns.len(), 1
	if run == p.cRow() && (p.Addend.Data == nil || p.Addend.Row == p.N) { // the block is one run of memory
		run, height = rows.len()*p.N, rows.len()
	}
	for i := rows.lo; i < rows.hi; i += height {
		at := p.at(i, columns.lo)
		c := p.C[at : at+run]
		if p.Addend.Data != nil {
			addend := p.Addend.from(i, columns.lo)[:run]
			for j := range c {
				c[j] += addend[j]
			}
		}
		p.finishRun(at, run)
	}
}

// finishRun applies the finish to n elements of C.
func (p *Product[T]) finishRun(at, n int) {
	if c, op := p.C[at:at+n], finishOps[p.finish()]; p.ReLU {
		Map(op, c, c, c, c, p.Slope, 0)
	} else if p.Gate != nil {
		Map(op, c, c, p.Gate[at:at+n], c, p.Slope, 0)
	}
}

// finishOps lists the finishes by the numbers that the tiles know them by; 0 is none.
var finishOps = [...]Op{1: ReLU, 2: Gate, 3: LeakyReLU, 4: LeakyGate}

func (p *Product[T]) finish() (number int) {
	if p.ReLU {
		number = 1
	} else if p.Gate != nil {
		number = 2
	}
	if number > 0 && p.Slope > 0 {
		number += 2
	}
	return number
}
