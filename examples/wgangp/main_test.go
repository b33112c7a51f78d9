package main

import "testing"

func TestBothSchedulesReachTheRing(t *testing.T) {
	*calls = 3000
	for _, criticSteps := range []int{0, 5} {
		if score := train(criticSteps); score.HighQuality < 0.002 || score.ReverseKL > 0.1 {
			t.Errorf("with %d critic steps: %+v", criticSteps, score)
		}
	}
}
