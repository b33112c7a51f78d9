// Command gen writes the amd64 kernels of package kernel. It is a module of its
// own so that users never download avo. Run it with `go generate ./internal/kernel`.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	ConstraintExpr("!purego")
	for _, p := range []precision{single(), double()} {
		avx2, avx512 := unit{p, 32}, unit{p, 64}
		for _, rows := range []int{6, 4, 2, 1} {
			avx2.tile(rows, 2)
			avx512.tile(rows, 4)
		}
		avx2.sparseTile()
		avx512.sparseTile()
		avx2.transpose()
		avx2.dots()
		avx2.axpys()
		for _, f := range formulas {
			avx2.elementwise(f)
		}
	}
	copyRows()
	Generate()
}
