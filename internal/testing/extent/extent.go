// Package extent says how far a test goes. With SADDLE_LONG set, it takes all its cases, and otherwise a sample of them.
package extent

import "os"

// Long reports whether the tests are to take all their cases.
func Long() bool { return os.Getenv("SADDLE_LONG") != "" }

// Of returns the one of two values that applies.
func Of[T int | uint64](quick, long T) T {
	if Long() {
		return long
	}
	return quick
}

// Skips reports whether a quick test leaves out a case of a table, given its index along each side.
// It keeps one case in so many, along diagonals, so that every row and every column has its share.
func Skips(oneIn int, indices ...int) bool {
	diagonal := 0
	for _, i := range indices {
		diagonal += i
	}
	return !Long() && diagonal%oneIn != 0
}
