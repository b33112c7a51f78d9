//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// supported lists the sets that this processor runs, best first.
func supported() (sets [][2]*instructionSet) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI1 {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			sets = append(sets, [2]*instructionSet{{"avx512", tilerAVX512F32, chainerAVX512F32, passesAVX2F32}, {"avx512", tilerAVX512F64, chainerAVX512F64, passesAVX2F64}})
		}
		sets = append(sets, [2]*instructionSet{{"avx2", tilerAVX2F32, chainerAVX2F32, passesAVX2F32}, {"avx2", tilerAVX2F64, chainerAVX2F64, passesAVX2F64}})
	}
	return append(sets, [2]*instructionSet{portable, portable})
}

// thresholdSums is in no table, since a call through one would move its totals to the heap.
func thresholdSums(totals, z, w *byte, size, wStep int, t, ceiling, signs float64) {
	thresholdSumsAVX2F64(totals, z, w, size, wStep, t, ceiling, signs)
}
