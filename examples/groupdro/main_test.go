package main

import (
	"slices"
	"testing"
)

func TestTheWorstGroupGains(t *testing.T) {
	*calls = 1000
	if plain, robust := train(false), train(true); slices.Max(robust) > 0.42 || slices.Max(plain) < 1 {
		t.Errorf("plain training gives %v, and robust training %v", plain, robust)
	}
}
