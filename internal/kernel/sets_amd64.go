//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// supported lists the sets that this processor runs, best first.
func supported() (sets [][2]*instructionSet) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI1 {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			sets = append(sets, [2]*instructionSet{
				withAVX512(avx2F32, sparseTileAVX512F32, tile6AVX512F32, tile4AVX512F32, tile2AVX512F32, tile1AVX512F32),
				withAVX512(avx2F64, sparseTileAVX512F64, tile6AVX512F64, tile4AVX512F64, tile2AVX512F64, tile1AVX512F64),
			})
		}
		sets = append(sets, [2]*instructionSet{&avx2F32, &avx2F64})
	}
	return append(sets, [2]*instructionSet{portable, portable})
}

// withAVX512 adds wider tiles to a set. Its other kernels are bound by memory,
// and stay as they are.
func withAVX512(set instructionSet, sparse tileKernel, tiles ...tileKernel) *instructionSet {
	set.name, set.sparseTile, set.sparseWidth = "avx512", sparse, 512
	set.tilers = []tiler{{width: 256, depth: 128, tiles: tiles}, set.tilers[0]}
	return &set
}

var avx2F32 = instructionSet{
	name:        "avx2",
	tilers:      []tiler{{width: 64, depth: 256, tiles: []tileKernel{tile6AVX2F32, tile4AVX2F32, tile2AVX2F32, tile1AVX2F32}}},
	copyRows:    copyRowsAVX2,
	sparseTile:  sparseTileAVX2F32,
	sparseWidth: 256,
	transpose:   transposeAVX2F32,
	dots:        dotsAVX2F32,
	axpys:       axpysAVX2F32,
	elementwise: [opCount]mapKernel{
		Add:            addAVX2F32,
		Sub:            subAVX2F32,
		Mul:            mulAVX2F32,
		Div:            divAVX2F32,
		Equal:          equalAVX2F32,
		NotEqual:       notEqualAVX2F32,
		AtLeast:        atLeastAVX2F32,
		Greater:        greaterAVX2F32,
		Gate:           gateAVX2F32,
		Neg:            negAVX2F32,
		Abs:            absAVX2F32,
		ReLU:           reluAVX2F32,
		Sqrt:           sqrtAVX2F32,
		Exp:            expAVX2F32,
		Sigmoid:        sigmoidAVX2F32,
		Tanh:           tanhAVX2F32,
		Scale:          scaleAVX2F32,
		Axpy:           axpyAVX2F32,
		AxpyProduct:    axpyProductAVX2F32,
		AxpyDifference: axpyDifferenceAVX2F32,
		MeanSquare:     meanSquareAVX2F32,
		InverseRoot:    inverseRootAVX2F32,
	},
}

var avx2F64 = instructionSet{
	name:        "avx2",
	tilers:      []tiler{{width: 64, depth: 256, tiles: []tileKernel{tile6AVX2F64, tile4AVX2F64, tile2AVX2F64, tile1AVX2F64}}},
	copyRows:    copyRowsAVX2,
	sparseTile:  sparseTileAVX2F64,
	sparseWidth: 256,
	transpose:   transposeAVX2F64,
	dots:        dotsAVX2F64,
	axpys:       axpysAVX2F64,
	elementwise: [opCount]mapKernel{
		Add:            addAVX2F64,
		Sub:            subAVX2F64,
		Mul:            mulAVX2F64,
		Div:            divAVX2F64,
		Equal:          equalAVX2F64,
		NotEqual:       notEqualAVX2F64,
		AtLeast:        atLeastAVX2F64,
		Greater:        greaterAVX2F64,
		Gate:           gateAVX2F64,
		Neg:            negAVX2F64,
		Abs:            absAVX2F64,
		ReLU:           reluAVX2F64,
		Sqrt:           sqrtAVX2F64,
		Exp:            expAVX2F64,
		Sigmoid:        sigmoidAVX2F64,
		Tanh:           tanhAVX2F64,
		Scale:          scaleAVX2F64,
		Axpy:           axpyAVX2F64,
		AxpyProduct:    axpyProductAVX2F64,
		AxpyDifference: axpyDifferenceAVX2F64,
		MeanSquare:     meanSquareAVX2F64,
		InverseRoot:    inverseRootAVX2F64,
	},
}
