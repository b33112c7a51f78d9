// Package column describes what the numbers in a table's column stand for.
package column

import (
	"math"
	"strconv"
	"time"
)

// Type is one of the constants below.
type Type string

// A gap is NaN in a column of any type.
const (
	Number   Type = "number"
	Whole    Type = "whole number"
	Flag     Type = "true/false" // 0 or 1
	Category Type = "category"   // the index of a level
	Date     Type = "date"       // days since 1970 in UTC, or since midnight for a time alone
)

// Kind is a column's type, and how its file spells it.
type Kind struct {
	Type   Type     `json:"type"`
	Levels []string `json:"levels,omitempty"` // of a category or a flag, in order
	Layout string   `json:"layout,omitempty"` // of a date, as package time writes it
	Prefix string   `json:"prefix,omitempty"` // of an amount, such as "$"
	Suffix string   `json:"suffix,omitempty"` // likewise; 5% is held as 0.05
}

// MaxLevels is the most levels that every model takes in a category. A GAN has an output for each.
const MaxLevels = 1000

// Notation is how a file writes its cells, as far as the kinds of its columns do not say.
type Notation struct {
	Decimal    string   `json:"decimal,omitempty"`     // "point" or "comma"; empty if nothing showed it
	Missing    []string `json:"missing,omitempty"`     // as in datasets.ReadOptions
	NotMissing []string `json:"not_missing,omitempty"` // likewise
	Rules      int      `json:"rules,omitempty"`       // the edition by which it was read; zero if that was not recorded
}

// HasLevels reports whether the column is a category or a flag.
func (k Kind) HasLevels() bool { return k.Type == Category || k.Type == Flag }

// Format spells a value as the file would. A gap is empty, as is an index with no level.
func (k Kind) Format(x float64) string {
	const microsecondsADay = 24 * 60 * 60 * 1e6
	switch {
	case math.IsNaN(x) || k.HasLevels() && !(x >= 0 && x < float64(len(k.Levels))):
		return ""
	case k.HasLevels():
		return k.Levels[int(x)]
	case k.Type == Date:
		return time.UnixMicro(int64(math.Round(x * microsecondsADay))).UTC().Round(100 * time.Microsecond).Format(k.Layout)
	case k.Suffix == "%":
		x, _ = strconv.ParseFloat(strconv.FormatFloat(100*x, 'e', 14, 64), 64) // without the product's rounding error
	}
	sign, notation := "", byte('f')
	if x < 0 {
		sign = "-"
	}
	if x = math.Abs(x); x != 0 && (x < 1e-6 || x >= 1e16) {
		notation = 'g'
	}
	return sign + k.Prefix + strconv.FormatFloat(x, notation, -1, 64) + k.Suffix
}
