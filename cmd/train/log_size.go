package main

import (
	"cmp"
	"math"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

const (
	// About what an epoch adds to each log. Most runs of a sweep have no events.
	metricsBytes, eventsBytes = 250, 350
	// largeLogs is the size in bytes from which logs take much of a disk or a quota.
	largeLogs = 300e6
	// leastPassSteps is the least length of an epoch on a finite sum, where -steps has no default.
	leastPassSteps = 100
)

// warnOfSize tells of a budget whose logs would be large.
func warnOfSize(log logrus.FieldLogger, epochs, bytesAnEpoch float64) {
	if size := epochs * bytesAnEpoch; size >= largeLogs {
		log.Warnf("the budget allows %.0f epochs, whose logs would take about %.0f MB; raise -steps for fewer, longer epochs", epochs, size/1e6)
	}
}

// epochsOfRun returns about how many epochs a run's budget allows.
func epochsOfRun(o train.Options, callsAStep int) float64 {
	ofCalls := o.Calls / callsAStep / cmp.Or(o.Steps, leastPassSteps)
	return stretched(cmp.Or(float64(o.Epochs), o.Passes, float64(ofCalls)), o.Stretch)
}

// epochsOfSweep returns about how many epochs a sweep's budget allows, in all its runs.
func epochsOfSweep(s compare.Sweep) float64 {
	stepSizes := cmp.Or(len(s.Entries[0].Steps), s.Grid)
	runs := float64(max(len(s.Problems), 1)) * float64(len(s.Entries)) * float64(stepSizes) * float64(s.Seeds)
	ofCalls := s.Calls / cmp.Or(s.Every, leastPassSteps)
	return runs * stretched(cmp.Or(s.Passes, float64(ofCalls)), s.Stretch)
}

// stretched returns about how many epochs cover, under a stretch, what so many even ones do.
func stretched(even float64, stretch int) float64 {
	if stretch == 0 {
		return even
	}
	return min(even, math.Sqrt(2*even*float64(stretch)))
}
