//go:build !purego

package kernel

// supported lists the sets that this processor runs, best first. Go needs NEON of every arm64.
func supported() [][2]*instructionSet {
	return [][2]*instructionSet{{{"neon", tilerNEONF32, passesNEONF32}, {"neon", tilerNEONF64, passesNEONF64}}, {portable, portable}}
}
