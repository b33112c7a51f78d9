package report

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// fit gives an axis a margin around its data, and a usable range if it has none.
func fit(axis *plot.Axis, log bool) {
	lo, hi := axis.Min, axis.Max
	if lo > hi {
		lo, hi = 1, 1
	}
	if log {
		margin := math.Pow(max(hi/lo, 2), 0.03)
		if hi < 2*lo {
			margin = 2
		}
		axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = lo/margin, hi*margin, plot.LogScale{}, logTicks{}
		return
	}
	margin := 0.03 * (hi - lo)
	if margin <= 1e-14*math.Abs(hi) {
		margin = cmp.Or(1e-3*math.Abs(hi), 1)
	}
	axis.Min, axis.Max = lo-margin, hi+margin
}

// linearTicks are 1, 2 or 5 times a power of ten apart.
type linearTicks struct{}

func (linearTicks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	gap := math.Pow(10, math.Floor(math.Log10((hi-lo)/7)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/gap > 7 {
			gap *= factor
		}
	}
	for i := math.Ceil(lo / gap); i*gap <= hi && len(ticks) < 10; i++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(i*gap, 'g', 12, 64), 64)
		ticks = append(ticks, plot.Tick{Value: i * gap, Label: strconv.FormatFloat(rounded+0, 'g', -1, 64)})
	}
	return ticks
}

// narrowTicks are linearTicks for a horizontal axis that has room for so many letters. They label fewer ticks if the labels would touch.
type narrowTicks struct{ letters float64 }

func (n narrowTicks) Ticks(lo, hi float64) []plot.Tick {
	ticks := linearTicks{}.Ticks(lo, hi)
	if len(ticks) < 2 {
		return ticks
	}
	longest := 0
	for _, tick := range ticks {
		longest = max(longest, len(tick.Label))
	}
	const space = 1.5 // letters between labels
	gap := ticks[1].Value - ticks[0].Value
	every := math.Ceil((float64(longest) + space) / (n.letters * gap / (hi - lo)))
	for i := range ticks {
		if math.Mod(float64(i), every) != 0 {
			ticks[i].Label = ""
		}
	}
	return ticks
}

// logTicks label at most eight decades, and also 2 and 5 when there are few.
type logTicks struct{}

func (logTicks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi) - math.Log10(lo)
	every := int(decades/8) + 1
	for power := int(math.Floor(math.Log10(lo))); float64(power) <= math.Log10(hi); power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if digit == 1 && power%every == 0 || decades < 2 && (digit == 2 || digit == 5) {
				if tick.Label = strconv.Itoa(digit) + "e" + strconv.Itoa(power); power >= -2 && power <= 3 {
					tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
				}
			}
			if tick.Value >= lo && tick.Value <= hi && (digit == 1 || decades < 6) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
