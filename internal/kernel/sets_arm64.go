//go:build !purego

package kernel

// supported lists the sets that this processor runs, best first. Go needs NEON of every arm64.
func supported() [][2]*instructionSet {
	return [][2]*instructionSet{{{"neon", tilerNEONF32, chainerNEONF32, passesNEONF32}, {"neon", tilerNEONF64, chainerNEONF64, passesNEONF64}}, {portable, portable}}
}

// thresholdSums is in no table, since a call through one would move its totals to the heap.
func thresholdSums(totals, z, w *byte, size, wStep int, t, ceiling, signs float64) {
	thresholdSumsNEONF64(totals, z, w, size, wStep, t, ceiling, signs)
}
