package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestProductMatchesDefinition(t *testing.T) {
	eachSet(t, testProduct[float32], testProduct[float64])
}

func testProduct[T Float](t *testing.T) {
	rng, scratch := rand.New(rand.NewPCG(2, 2)), NewScratch[T]()
	sizes := []int{1, 1, 2, 3, 4, 5, 7, 11, 16, 17, 32, 50, 63, 64, 67, 90, 100, 130, 257, 301, 2100}
	for range 600 {
		m, n, k := sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))]
		if m*n*k > 2e6 {
			continue
		}
		p := Product[T]{M: m, N: n, K: k, A: randomMatrix[T](rng, m, k), B: randomMatrix[T](rng, k, n), Threads: rng.IntN(5), Slope: float64(rng.IntN(2)) / 4}
		if p.Sparse = rng.IntN(2) == 0; p.Sparse {
			Unary(ReLU, p.A.Data, p.A.Data)
		}
		if rng.IntN(4) == 0 {
			p.A.Data[0] = T(math.NaN())
		}
		if stride := rng.IntN(3); stride < 2 {
			values, _ := fenced[T](rng, m*n)
			p.Addend = Matrix[T]{values, stride * n, 1}
		}
		p.CRow = []int{0, n + 3}[rng.IntN(2)]
		size := p.at(m-1, n)
		switch rng.IntN(3) {
		case 0:
			p.ReLU = true
		case 1:
			p.Gate, _ = fenced[T](rng, size)
		}
		var intact func() bool
		p.C, intact = fenced[T](rng, size)
		before := slices.Clone(p.C)
		for _, task := range rng.Perm(p.Tasks()) {
			p.Run(task, scratch)
		}
		for at, got := range p.C {
			want, scale := float64(before[at]), 0.0 // between the rows
			if i, j := at/p.cRow(), at%p.cRow(); j < n {
				want, scale = definition(&p, i, j)
			}
			if !near(float64(got), want, float64(k+1)*Epsilon[T]()*scale) || !intact() {
				t.Fatalf("%d×%d×%d, strides A %d,%d B %d,%d: C[%d] = %v, want %v", m, n, k, p.A.Row, p.A.Col, p.B.Row, p.B.Col, at, got, want)
			}
		}
	}
}

// randomMatrix is dense, transposed, padded, repeated or sparse in memory.
func randomMatrix[T Float](rng *rand.Rand, rows, columns int) Matrix[T] {
	layouts := [][2]int{{columns, 1}, {1, rows}, {columns + 3, 1}, {1, rows + 1}, {0, 1}, {1, 0}, {0, 0}, {2 * columns, 2}}
	stride := layouts[rng.IntN(len(layouts))]
	values, _ := fenced[T](rng, (rows-1)*stride[0]+(columns-1)*stride[1]+1)
	return Matrix[T]{values, stride[0], stride[1]}
}

func definition[T Float](p *Product[T], i, j int) (value, scale float64) {
	if p.Addend.Data != nil {
		value = float64(p.Addend.at(i, j))
		scale = math.Abs(value)
	}
	for k := range p.K {
		term := float64(p.A.at(i, k)) * float64(p.B.at(k, j))
		value, scale = value+term, scale+math.Abs(term)
	}
	if p.Gate != nil && p.Gate[p.at(i, j)] < 0 {
		if p.Slope == 0 {
			return 0, 0
		}
		value *= p.Slope
	}
	if p.ReLU {
		value = max(value, p.Slope*value)
	}
	return value, scale
}

func TestSumsOfTermsMatchDefinition(t *testing.T) { eachSet(t, testTerms[float32], testTerms[float64]) }

func testTerms[T Float](t *testing.T) {
	rng, scratch := rand.New(rand.NewPCG(4, 4)), NewScratch[T]()
	for range 300 {
		m, n, k := 1+rng.IntN(14), 1+rng.IntN(100), 1+rng.IntN(40)
		a, _ := fenced[T](rng, m*k+50)
		b, _ := fenced[T](rng, k*n+50+Overread)
		c, intact := fenced[T](rng, m*n)
		p := Product[T]{M: m, N: n, K: k, C: c, A: Matrix[T]{a, k, 1}, B: []Matrix[T]{{b, n, 1}, {b, 1, k}}[rng.IntN(2)]}
		terms, want := make([]Term, rng.IntN(5)), make([]float64, m*n)
		for at := range want {
			want[at] = float64(c[at])
		}
		for i := range terms {
			terms[i] = Term{rng.IntN(50), rng.IntN(50)}
			moved := p
			moved.A.Data, moved.B.Data = a[terms[i].A:], b[terms[i].B:]
			for at := range want {
				value, _ := definition(&moved, at/n, at%n)
				want[at] += value
			}
		}
		p.AddTerms(terms, scratch)
		for at, got := range c {
			if !near(float64(got), want[at], 500*Epsilon[T]()) || !intact() {
				t.Fatalf("%d×%d×%d, B's strides %d,%d: C[%d] = %v, want %v", m, n, k, p.B.Row, p.B.Col, at, got, want[at])
			}
		}
	}
}

func TestCopyMovesOnlyItsElements(t *testing.T) { eachSet(t, testCopy[float32], testCopy[float64]) }

func testCopy[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		rows, columns := 1+rng.IntN(20), 1+rng.IntN(40)
		src := randomMatrix[T](rng, rows, columns)
		stride := []int{columns + 2, conflictingStride}[rng.IntN(2)]
		got, intact := fenced[T](rng, rows*stride)
		want := slices.Clone(got)
		for i := range rows * columns {
			want[i/columns*stride+i%columns] = src.at(i/columns, i%columns)
		}
		if Copy(Matrix[T]{got, stride, 1}, src, rows, columns); !slices.Equal(got, want) || !intact() {
			t.Fatalf("%d×%d with strides %d,%d is copied wrongly", rows, columns, src.Row, src.Col)
		}
	}
}

func TestDot(t *testing.T) { eachSet(t, testDot[float32], testDot[float64]) }

func testDot[T Float](t *testing.T) {
	for _, n := range []int{0, 1, 5, 33, 1000} {
		x, y := make([]T, n), make([]T, n)
		for i := range x {
			x[i], y[i] = T(i), 2
		}
		if got := Dot(x, y, []T{0}); got != T(n*(n-1)) {
			t.Errorf("length %d: got %v, want %d", n, got, n*(n-1))
		}
	}
}

// BenchmarkProduct times the three products of a dense layer, forward and back.
func BenchmarkProduct(b *testing.B) {
	for _, shape := range [][2]int{{128, 64}, {256, 128}, {256, 256}} {
		batch, width := shape[0], shape[1]
		rng, scratch := rand.New(rand.NewPCG(3, 3)), NewScratch[float32]()
		matrix := func(n int) []float32 {
			values, _ := fenced[float32](rng, n)
			return append(Aligned[float32](n)[:0], values...)
		}
		x, y, w := matrix(batch*width), matrix(batch*width), matrix(width*width)
		for _, c := range []struct {
			name string
			Product[float32]
		}{
			{"NN", Product[float32]{M: batch, N: width, K: width, C: y, A: Matrix[float32]{x, width, 1}, B: Matrix[float32]{w, width, 1}}},
			{"NT", Product[float32]{M: batch, N: width, K: width, C: y, A: Matrix[float32]{x, width, 1}, B: Matrix[float32]{w, 1, width}}},
			{"TN", Product[float32]{M: width, N: width, K: batch, C: w, A: Matrix[float32]{x, 1, width}, B: Matrix[float32]{y, width, 1}}},
		} {
			b.Run(fmt.Sprintf("%s/%dx%dx%d", c.name, c.M, c.N, c.K), func(b *testing.B) {
				for b.Loop() {
					for task := range c.Tasks() {
						c.Run(task, scratch)
					}
				}
				b.ReportMetric(2*float64(b.N*c.M*c.N*c.K)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
	}
}
