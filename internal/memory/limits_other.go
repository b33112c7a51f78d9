//go:build !linux

package memory

func processLimits() []Limit { return nil }

func swap() float64 { return 0 }
