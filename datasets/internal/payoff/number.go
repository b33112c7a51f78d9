package payoff

import (
	"bytes"
	"math"
	"math/big"
	"slices"

	"github.com/saddle/saddle/internal/decimal"
)

// parseDecimal reads a finite number as programs write it, with Fortran's exponent as in 1.5D+02 too.
func parseDecimal(word []byte) (float64, bool) {
	value, ok := decimal.Parse(word)
	if !ok {
		if at := bytes.IndexAny(word, "dD"); at > 0 {
			value, ok = decimal.Parse(slices.Concat(word[:at], []byte("e"), word[at+1:]))
		}
	}
	return value, ok && !math.IsNaN(value) && !math.IsInf(value, 0)
}

// parseCount reads a whole number with no sign.
func parseCount(word []byte) (int, bool) {
	const mostDigits = 18 // that always fit an int64
	var count int64
	for _, digit := range word {
		if digit < '0' || digit > '9' {
			return 0, false
		}
		count = 10*count + int64(digit-'0')
	}
	return int(count), len(word) > 0 && len(word) <= mostDigits && count <= math.MaxInt
}

// ParseFraction reads two whole numbers such as -2/3, and rounds only their quotient.
func ParseFraction(word []byte) (float64, bool) {
	const mostBytes = 4096 // since the time to divide grows with the square of the length
	sign := 1.0
	if unsigned, negative := bytes.CutPrefix(word, []byte("-")); negative {
		sign, word = -1, unsigned
	} else {
		word = bytes.TrimPrefix(word, []byte("+"))
	}
	above, below, _ := bytes.Cut(word, []byte("/"))
	numerator, aboveFits := parseCount(above)
	denominator, belowFits := parseCount(below)
	if aboveFits && belowFits && float64(max(numerator, denominator)) < 1<<53 {
		return sign * float64(numerator) / float64(denominator), denominator != 0
	}
	if len(word) > mostBytes || !decimal.IsDigits(above) || !decimal.IsDigits(below) {
		return 0, false
	}
	bigAbove, _ := new(big.Int).SetString(string(above), 10)
	bigBelow, _ := new(big.Int).SetString(string(below), 10)
	if bigBelow.Sign() == 0 {
		return 0, false
	}
	value, _ := new(big.Rat).SetFrac(bigAbove, bigBelow).Float64()
	return sign * value, !math.IsInf(value, 0)
}
