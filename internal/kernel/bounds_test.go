//go:build unix

package kernel

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// atPageEnd returns a function that makes slices which end where readable memory does.
func atPageEnd[T Float](t *testing.T) func(n int) []T {
	room := 1 << 17
	memory, err := unix.Mmap(-1, 0, room+os.Getpagesize(), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[room:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	all := unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), room/sizeOf[T]())
	for i := range all {
		all[i] = T(i % 2)
	}
	return func(n int) []T { return all[len(all)-n:] }
}

// A kernel that leaves its operands ends this test with a fault.
func TestNothingIsReadPastItsEnd(t *testing.T) { eachSet(t, testBounds[float32], testBounds[float64]) }

func testBounds[T Float](t *testing.T) {
	input, output, scratch := atPageEnd[T](t), atPageEnd[T](t), NewScratch[T]()
	layouts := func(rows, columns int) []Matrix[T] {
		return []Matrix[T]{{input(rows * columns), columns, 1}, {input(rows * columns), 1, rows}}
	}
	for n := 1; n <= 130; n++ {
		for op := range opCount {
			Map(op, output(n), input(n), input(n), input(n), 1, 1)
			Map(op, output(n), input(n), input(1), input(n), 1, 1)
		}
		if n >= ShortestSoftmax {
			Softmax(output(2*n), input(2*n), n, 1, scratch)
			SoftmaxBack(output(2*n), input(2*n), input(2*n), n, 1)
		}
		var chain Chain[T]
		chain.Map(AxpyProduct, output(n), input(n), input(n), input(n), 1, 1)
		chain.Run()
		for _, size := range [][2]int{{1, 9}, {7, 5}, {n%13 + 1, sparseDepth + n%3}} {
			m, k := size[0], size[1]
			for _, a := range layouts(m, k) {
				for _, b := range layouts(k, n) {
					p := Product[T]{M: m, N: n, K: k, C: output(m * n), A: a, B: b, Addend: Matrix[T]{input(n), 0, 1}, Gate: input(m * n), Sparse: true}
					for task := range p.Tasks() {
						p.Run(task, scratch)
					}
				}
			}
			sweep := NewSweep(Operator[T]{Rows: m, Columns: n, Values: input(m * n)})
			sweep.Y, sweep.Ay, sweep.X, sweep.ATx = input(n), output(m), input(m), output(n)
			sweep.Run()
			dots := Product[T]{M: m, N: k, K: n, C: output(m * k), A: layouts(m, n)[0], B: Matrix[T]{input(k * n), 1, n}}
			if n > 1 {
				dots.AddTerms(once, scratch)
			}
		}
	}
}
