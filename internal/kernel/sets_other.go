//go:build !(amd64 || arm64) || purego

package kernel

func supported() [][2]*instructionSet { return [][2]*instructionSet{{portable, portable}} }
